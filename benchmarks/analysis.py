"""Claims about limits, distributions and integrals. Each sample may take 5 units and 1 GB."""

import tempfile
from pathlib import Path

from benchmarks import harness
from benchmarks.proofs import BASELINE

SAMPLES = Path(__file__).parents[1] / "tests" / "analysis" / "data"
NAMES = ("long_time", "other_variables", "pade", "peaks")


def main() -> None:
    unit, rows = float(harness.python("-c", BASELINE).output), []
    with tempfile.TemporaryDirectory() as folder:
        for name in NAMES:
            path = Path(folder) / f"{name}.claims"
            path.write_bytes((SAMPLES / f"{name}.txt").read_bytes())
            run = harness.peakonsym("check", str(path))
            figures = f"{run.seconds:.1f} s", f"{run.seconds / unit:.1f}", f"{run.megabytes:.0f} MB"
            rows.append((f"`{name}`", "5 units, 1 GB", *figures))
    harness.print_table(
        f"Analysis, in units of {unit:.2f} s", ("sample", "target", "time", "units", "memory"), rows
    )


if __name__ == "__main__":
    main()
