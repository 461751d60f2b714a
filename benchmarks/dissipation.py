"""Many CH peakons and antipeakons that lose half of the energy of each collision, on the line."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import peakonsym, print_table, python
from benchmarks.proofs import BASELINE

DATA = Path(__file__).parent / "data"
RUNS = [("mixed10.csv", "2 units"), ("mixed40.csv", "10 units")]


def rows(unit: float) -> Iterator[tuple[str, ...]]:
    for name, target in RUNS:
        options = ("--data", str(DATA / name), "--dissipation", "0.5", "--t", "0:100:10")
        run = peakonsym("solve", "ch", *options)
        count = str(len(run.output.splitlines()) - 1)
        yield f"`{name}`", count, target, f"{run.seconds / unit:.2f}", f"{run.megabytes:.0f} MB"


def main() -> None:
    unit = float(python("-c", BASELINE).output)
    header = ("data", "rows", "target", "time", "memory")
    print_table(f"Dissipation, in units of {unit:.2f} s", header, rows(unit))


if __name__ == "__main__":
    main()
