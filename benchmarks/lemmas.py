"""A paper's lemmas for every N, from the ODEs and by induction: each sample file as a whole run."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import peakonsym, print_table, python
from benchmarks.proofs import BASELINE

FOLDER = Path(__file__).resolve().parents[1] / "tests" / "every_n" / "lemma_data"


def rows(unit: float) -> Iterator[tuple[str, ...]]:
    for path in sorted(FOLDER.glob("*.claims")):
        run = peakonsym("check", str(path))  # any verdict but `proved` is an error here
        yield path.stem, "4 units, 1 GB", f"{run.seconds / unit:.2f}", f"{run.megabytes:.0f} MB"


def main() -> None:
    unit = float(python("-c", BASELINE).output)
    title = f"A paper's lemmas for every N, in units of {unit:.2f} s"
    print_table(title, ("file", "target", "time", "memory"), rows(unit))


if __name__ == "__main__":
    main()
