"""Whole runs of `peakonsym derive`, with both exports: python -m benchmarks.derive"""

import tempfile
from collections.abc import Iterator

from benchmarks.harness import peakonsym, print_table

EQUATIONS = ("ch", "dp", "novikov", "gx", "mch")
TARGETS = {3: "5 s, 2 GB", 4: "60 s, 2 GB", 5: "", 7: ""}


def _rows(folder: str) -> Iterator[list[str]]:
    for n, target in TARGETS.items():
        runs = [peakonsym("derive", name, "-n", str(n), "--out", folder) for name in EQUATIONS]
        if not all("\nproved: " in run.output for run in runs):
            raise RuntimeError(f"a derivation with N = {n} was not proved")
        yield [str(n), *(f"{run.seconds:.1f} s, {run.megabytes:.0f} MB" for run in runs), target]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table("`derive EQ -n N --out DIR`", ["N", *EQUATIONS, "target"], _rows(folder))
    start_up = ["`peakonsym --help`", f"{peakonsym('--help').seconds:.2f} s", "0.3 s"]
    print_table("Start-up", ["command", "time", "target"], [start_up])


if __name__ == "__main__":
    main()
