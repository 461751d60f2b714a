"""The commands that start from a PDE or a Lax pair, and the checked files on the survey."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import harness

EQUATIONS = ("ch", "dp", "novikov", "gx", "mch")
QUARTIC = "m_t + b*u^2*u_x*m + (u*(u^2 - u_x^2)*m)_x"
DERIVATIONS = str(Path(__file__).parents[1] / "derivations")


def rows() -> Iterator[tuple[str, ...]]:
    runs = [
        ("lax", ["lax"], "60 s"),
        *((f"odes {name} -n 6", ["odes", name, "-n", "6"], "10 s") for name in EQUATIONS),
        (
            f'odes "{QUARTIC}" -n 6 --format latex',
            ["odes", QUARTIC, "-n", "6", "--format", "latex"],
            "10 s",
        ),
        ("odes dp -n 6 --shocks", ["odes", "dp", "-n", "6", "--shocks"], "10 s"),
        ("check derivations", ["check", DERIVATIONS], "none"),
    ]
    for title, arguments, target in runs:
        run = harness.peakonsym(*arguments)
        yield f"`{title}`", f"{run.seconds:.1f} s", target, f"{run.megabytes:.0f} MB"


def main() -> None:
    harness.print_table("PDEs and Lax pairs", ("command", "time", "target", "memory"), rows())


if __name__ == "__main__":
    main()
