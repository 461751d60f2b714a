import pytest

from peakonsym.claims.running import checker, repairing
from peakonsym.proof.workers.pool import NO_LIMITS
from peakonsym.proofreading.findings import examine_paper
from peakonsym.proofreading.passages import read_paper


def _run_here(jobs, *_):
    return [job.function(*job.arguments) for job in jobs]


@pytest.fixture(scope="module")
def no_workers():
    """The checker's jobs run in this process, which saves starting a worker for each test."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (checker, repairing):
            patch.setattr(module, "run_jobs", _run_here)
        yield


@pytest.fixture(scope="module")
def examine(no_workers):
    def run(path):
        paper = read_paper(path)
        return paper, examine_paper(paper, NO_LIMITS)

    return run


@pytest.fixture
def findings(examine, tmp_path):
    def run(text):
        (tmp_path / "paper.tex").write_text("\\usepackage{amsmath}" + text)
        return [each.finding for each in examine(tmp_path / "paper.tex")[1]]

    return run
