"""An author's own systems at a given N: the files of derivations/own_systems, as whole runs."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import peakonsym, print_table, python
from benchmarks.proofs import BASELINE

FOLDER = Path(__file__).resolve().parents[1] / "derivations" / "own_systems"
SIZES = {"b_family": "5", "calogero_francoise": "3"}  # in place of all; for the others it is 4


def jobs() -> Iterator[tuple[Path, str, str]]:
    """Each file with its N and its target: the largest N that it states, or one in place of all."""
    for path in sorted(FOLDER.glob("*.claims")):
        stated = re.search(r"(?m)^N: .*?(\w+)$", path.read_text(encoding="utf-8"))
        n = stated[1].replace("all", SIZES.get(path.stem, "4")) if stated else ""
        yield path, n, "3 units, 1 GB"
    yield FOLDER / "toda.claims", "6", "10 units, 2 GB"


def rows(unit: float) -> Iterator[tuple[str, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        for path, n, target in jobs():
            text = re.sub(r"(?m)^N: .*$", f"N: {n}", path.read_text(encoding="utf-8"))
            (copy := Path(folder, path.name)).write_text(text, encoding="utf-8")
            run = peakonsym("check", str(copy))  # any verdict but `proved` is an error here
            yield path.stem, n, target, f"{run.seconds / unit:.2f}", f"{run.megabytes:.0f} MB"


def main() -> None:
    unit = float(python("-c", BASELINE).output)
    title = f"An author's own systems, in units of {unit:.2f} s"
    print_table(title, ("file", "N", "target", "time", "memory"), rows(unit))


if __name__ == "__main__":
    main()
