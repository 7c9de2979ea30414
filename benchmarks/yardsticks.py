"""The tools that judge firstpass. They were written apart from it and import each other by name."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent / "tools"))

import plant
import rules
import shifts
import works

__all__ = ["PEER", "plant", "rules", "shifts", "works"]

# Run as a process of its own, with this interpreter, which needs ortools and scikit-learn.
PEER = (sys.executable, str(Path(__file__).resolve().parent / "tools/peer.py"))
