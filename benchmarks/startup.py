"""What an author waits for at each save: `check` on a claim that needs no work."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.harness import peakonsym, print_table, python

RUNS = 7
FILES = {
    "`1 = 1`": "equation: none\n1 = 1\n",
    "`1 = 1` under `equation: ch`": "equation: ch\nN: 2\n1 = 1\n",
}


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for title, text in FILES.items():
            (path := Path(folder) / "one.claims").write_text(text)
            pairs = [
                (peakonsym("check", str(path)).seconds, python("-c", "import sympy").seconds)
                for _ in range(RUNS)
            ]
            check, sympy = map(statistics.median, zip(*pairs, strict=True))
            rows.append([title, f"{check:.2f} s", f"{sympy:.2f} s", f"{check / sympy:.2f}", "2"])
    header = ["claim", "`check`", "`import sympy`", "ratio", "target"]
    print_table(f"Start-up, as the medians of {RUNS} alternating runs", header, rows)
