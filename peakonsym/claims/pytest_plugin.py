"""Collect .claims files as tests: one for each claim, which passes only if proved at all its N.

pytest loads this module in every project that has the package installed, so it imports nothing of
the product until it meets a .claims file.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from peakonsym.language.records import Claim
    from peakonsym.proof.verdict import Verdict


_OPTION = ("peakonsym_timeout", "seconds for each claim at each N")
_parsers: list[pytest.Parser] = []


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini(*_OPTION, default="")
    _parsers[:] = [parser]


def pytest_configure(config: pytest.Config) -> None:
    """Accept the time as a number too. In its own TOML tables, pytest 9 holds a value to a type."""
    try:
        config.getini(_OPTION[0])
    except (TypeError, pytest.UsageError):
        _parsers[0].addini(*_OPTION, type="float")


def _seconds(config: pytest.Config) -> float | None:
    try:
        value = config.getini(_OPTION[0])
        seconds = None if value == "" else float(value)
    except (TypeError, ValueError, pytest.UsageError):
        seconds = math.nan
    if seconds is not None and not 0 < seconds < math.inf:
        pytest.fail(f"{_OPTION[0]} must be a positive number of seconds", pytrace=False)
    return seconds


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> "ClaimFile | None":
    if file_path.suffix.casefold() != ".claims":
        return None
    return ClaimFile.from_parent(parent, path=file_path)


class NotProvedError(Exception):
    """Carries the text of the verdicts that are not "proved"."""


class ClaimFile(pytest.File):
    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._verdicts: dict[ClaimItem, Sequence[Verdict]] = {}

    def collect(self) -> Iterator["ClaimItem"]:
        from peakonsym.claims.running.checker import with_earlier
        from peakonsym.claims.running.input_files import read_paths

        for document in read_paths([self.path]):
            for error in document.errors:
                line = error.location.line if error.location else 1
                yield ClaimItem.from_parent(self, name=f"line {line}", line=line, subject=error)
            for claim in with_earlier(document.claims):
                line = claim.location.line
                name = f"line {line}: {claim.name}"
                yield ClaimItem.from_parent(self, name=name, line=line, subject=claim)

    def verdicts(self, item: "ClaimItem") -> "Sequence[Verdict]":
        """A file's selected claims are decided together, so that they share one worker."""
        from peakonsym.claims.running.checker import check_claims
        from peakonsym.language.records import Claim
        from peakonsym.proof.workers.pool import Budget

        if not isinstance(item.subject, Claim):
            return [item.subject]
        if item not in self._verdicts:
            # Under pytest-xdist, the other claims may go to other processes.
            selected = [item] if hasattr(self.config, "workerinput") else self.session.items
            claims = {
                each: each.subject
                for each in [*selected, item]
                if isinstance(each, ClaimItem) and each.parent is self
                if isinstance(each.subject, Claim)
            }
            limits = Budget(job_timeout=_seconds(self.config))
            results = check_claims(list(claims.values()), limits)
            self._verdicts.update(zip(claims, results, strict=True))
        return self._verdicts[item]


class ClaimItem(pytest.Item):
    """A claim, or the verdict on a line that could not be read."""

    def __init__(self, *, line: int, subject: "Claim | Verdict", **arguments: Any) -> None:
        super().__init__(**arguments)
        self.line, self.subject = line, subject

    def runtest(self) -> None:
        assert isinstance(self.parent, ClaimFile)
        if failures := [str(verdict) for verdict in self.parent.verdicts(self) if not verdict]:
            raise NotProvedError("\n".join(failures))

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, NotProvedError):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.line - 1, self.name
