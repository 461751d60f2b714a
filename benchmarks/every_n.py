"""Proofs for every N: their time in units, and the share of random identities that is proved."""

import time
from collections.abc import Iterator

from benchmarks.harness import peakonsym, print_table, python
from benchmarks.own_systems import FOLDER
from benchmarks.proofs import BASELINE
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.proof.every_n.identities import decide_claim
from tests.every_n.null_spaces import false_twins, identity, true_claim

IDENTITIES, WITH_TWINS = 45, 9  # for each kernel; the slow tests use the seeds below 100


def _times(unit: float) -> Iterator[tuple[str, ...]]:
    jobs = [("`verify -n all`, all five equations", "1.5 units", ("verify", "-n", "all"))]
    for path in sorted(FOLDER.glob("*.claims")):
        if "\nN: all\n" in path.read_text(encoding="utf-8"):
            jobs.append((f"`check {path.name}`", "2 units, 1 GB", ("check", str(path))))
    for title, target, arguments in jobs:
        run = peakonsym(*arguments)
        yield title, target, f"{run.seconds / unit:.2f}", f"{run.megabytes:.0f} MB"


def _shares() -> Iterator[tuple[str, ...]]:
    for kernel in Kernel:
        found = [identity(kernel, seed) for seed in range(100, 100 + IDENTITIES)]
        start = time.perf_counter()
        proved = sum(bool(decide_claim(true_claim(one), name="identity")) for one in found)
        seconds = (time.perf_counter() - start) / len(found)
        twins = [twin for one in found[:WITH_TWINS] for twin in false_twins(one).values()]
        accepted = sum(bool(decide_claim(twin, name="twin")) for twin in twins)
        shares = f"{proved} of {len(found)}", f"{accepted} of {len(twins)}"
        yield kernel.name.capitalize(), *shares, f"{seconds:.2f} s"


def main() -> None:
    unit = float(python("-c", BASELINE).output)
    title = f"Every N, in units of {unit:.2f} s"
    print_table(title, ("job", "target", "time", "memory"), _times(unit))
    header = ("kernel", "identities proved", "false twins proved", "mean time for an identity")
    print_table("Random identities; the target is 95%", header, _shares())


if __name__ == "__main__":
    main()
