"""Physics for plant.py's stations that share nothing with its own formula.

Each takes a characteristic's law, the crew's levels, and the parts and upstream values in half
tolerances, and gives the characteristic as first inspected.
"""

import math
import random
import statistics
from collections.abc import Callable, Sequence
from typing import Any

from yardsticks import plant

Law = dict[str, Any]
Physics = Callable[[Law, Sequence[int], Sequence[float], Sequence[float], random.Random], float]


def thresholds(
    law: Law,
    levels: Sequence[int],
    parts: Sequence[float],
    upstream: Sequence[float],
    rng: random.Random,
) -> float:
    """Steps instead of slopes, with noise that is skewed towards the limit."""
    needed = 1 if law["sensitivity"] < 0.7 else 2 if law["sensitivity"] < 1.4 else 3
    short = max(0, needed - max(levels))
    mean = 0.25 + 0.4 * short + 0.05 * (3 - min(levels)) + 0.4 * law["parts"][1] * parts[1]
    if parts[0] > 0.7:
        mean += law["parts"][0] * (1.2 if max(levels) < 3 else 0.5)
    if any(abs(value) > 0.85 for value in upstream):
        mean += 0.5 * law["upstream"]
    return float(law["sign"] * (mean + (0.1 + 0.04 * short) * (rng.expovariate(1) - 1)))


class Slips:
    """The weakest worker decides, mostly through scatter, and slips now and then.

    Scatter and slips are shared between an operation's characteristics, which plant.py asks for
    one after the other with the same list of parts.
    """

    def __init__(self) -> None:
        self.parts: Sequence[float] = ()
        self.common = self.slip = 0.0

    def __call__(
        self,
        law: Law,
        levels: Sequence[int],
        parts: Sequence[float],
        upstream: Sequence[float],
        rng: random.Random,
    ) -> float:
        weakness = law["sensitivity"] * (3 - min(levels)) / 2
        if parts is not self.parts:
            self.parts, self.common = parts, rng.gauss(0, 1)
            self.slip = rng.uniform(0.4, 1.2) if rng.random() < 0.01 + 0.08 * weakness else 0.0
        mean = 0.15 * weakness + law["parts"][0] * math.sin(2 * parts[0])
        mean += law["parts"][1] * abs(parts[1])
        mean += law["upstream"] * statistics.fmean(upstream) if upstream else 0.0
        noise = (0.1 + 0.2 * weakness) * (0.8 * self.common + 0.6 * rng.gauss(0, 1))
        return float(law["sign"] * mean + noise + self.slip)


PHYSICS: dict[str, Physics] = {"plant": plant.respond, "thresholds": thresholds, "slips": Slips()}
