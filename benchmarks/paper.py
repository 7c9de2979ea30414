"""The paper's experiment on the example stations, averaged over the groups of part quality.

python3 benchmarks/paper.py [--groups 10] [--seconds 1] [--noise parts]
"""

from runner import ROOT, THREADS, heading, parser, row, run


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--stations", nargs="+", default=["s21", "s32", "s42"])
    options.add_argument("--groups", type=int, default=10)
    options.add_argument("--scenarios", type=int, default=50)
    options.add_argument("--seconds", type=float, default=1, help="for each plan")
    options.add_argument("--noise", choices=["parts", "all"], default="parts")
    arguments = options.parse_args()
    flags = [
        *("--groups", arguments.groups, "--scenarios", arguments.scenarios),
        *("--time-limit", arguments.seconds, "--noise", arguments.noise, "--threads", THREADS),
    ]
    heading("station", "method", "Eo", "G", "run time", "Em", "Ed", "cost")
    for name in arguments.stations:
        folder = ROOT / "examples" / name
        files = (folder / "station.json", "--history", folder / "history.csv")
        for own in run(arguments.binary, "compare", *files, *flags, "--json").document["averages"]:
            row(
                name,
                f"`{own['method']}`",
                f"{own['planned_makespan']:,.0f}",
                f"{own['gap_percent']:.1f}%",
                f"{own['seconds']:.2f} s",
                *(f"{own[key]:,.0f}" for key in ("mean_makespan", "mean_start_deviation", "cost")),
            )


if __name__ == "__main__":
    main()
