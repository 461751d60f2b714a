"""The public `proofread`."""

import os
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym.proof.workers.pool import Budget
from peakonsym.proofreading.findings import DisplayFinding, examine_paper
from peakonsym.proofreading.passages import read_paper


def proofread(
    path: str | os.PathLike[str],
    *,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int = 1,
) -> list[DisplayFinding]:
    """One finding for each display of a LaTeX manuscript, which needs no comments.

    A finding has the fields that `peakonsym proofread --json` prints, such as `line`, `status`,
    `uses` and `repair`. `timeout` is in seconds for each claim, and `memory` in GB for each worker.
    A file that cannot be read at all raises `InputError`.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"proofread takes the path of a manuscript, not {type(path).__name__}")
    budget = Budget(memory=memory, jobs=jobs, job_timeout=timeout)
    return [each.finding for each in examine_paper(read_paper(Path(path)), budget)]
