"""`derive` for a new system: search for a closed form, have it checked, and export it.

The search hands over only the text of a claim file. The verdict is the checker's on that text.
"""

import os
import re
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from peakonsym._errors import InputError, UndecidedError
from peakonsym._files import check_writable, read_text, write_files
from peakonsym._sizes import read_count
from peakonsym.language import limits
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.workers.child import finished
from peakonsym.proof.workers.pool import Budget, Job, Progress, Stopped, run_jobs

if TYPE_CHECKING:
    from peakonsym.finding.search import Proposal
    from peakonsym.language.records import Definition

_CONDITION_SECONDS = 20  # to prove the order of the sites, where the sums are not known ones
_MOST_SITES = 8
_EXPORTS = ((".tex", "latex"), (".py", "python"))


@dataclass(frozen=True)
class FoundSolution:
    """A closed form that `derive` found. It is true only if it is proved.

    verdict    the verdict on all the claims together; `verdicts` has one for each
    claims     the text of the claim file
    formulas   its definitions of the solution, one a line
    constants  sentences that say what the constants mean, and that they are independent
    assumed    what the system assumes of its unknowns, where that was not proved
    latex      the formulas as LaTeX, if they are proved
    python     the source of a module with them, likewise, and only for a given N
    files      the paths that were written
    """

    verdict: Verdict
    verdicts: tuple[Verdict, ...]
    claims: str
    formulas: tuple[str, ...]
    constants: tuple[str, ...]
    assumed: tuple[str, ...]
    latex: str | None = field(default=None, repr=False)
    python: str | None = field(default=None, repr=False)
    files: tuple[Path, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.verdict)

    def __repr__(self) -> str:
        return f"<FoundSolution {self.verdict.headline}>"

    def _repr_markdown_(self) -> str:
        from peakonsym.language.plain import parse_relation
        from peakonsym.language.typesetting import typeset

        displays = (f"$${typeset(parse_relation(line))}$$" for line in self.formulas)
        return "\n\n".join([*displays, f"`{self.verdict.headline}`"])


@dataclass(frozen=True)
class _System:
    """A typed PDE, or with a `file` the text of a claim file."""

    text: str
    file: str | None
    shared: bool
    layout: str | None


def find_solution(
    source: str | Path,
    n: object,
    *,
    shared: bool = False,
    layout: str | None = None,
    out: Path | None = None,
    budget: Budget,
    progress: Progress | None = None,
) -> FoundSolution:
    """Raises `UndecidedError` if nothing is found, or if the budget is used up."""
    clock = _Clock(budget, progress)
    system, size = _read_system(source, shared, layout), _read_size(n)
    stem = "peakons" if system.file is None else Path(system.file).stem
    if size is not None:
        check_writable(*_paths(out, stem, size).values())
    proposal: Proposal = clock.run("search", _propose, system, size)
    draft = proposal.draft
    paths = _paths(out, stem, draft.n)
    check_writable(*paths.values())
    file = _paths(Path(), stem, draft.n)[".claims"].name
    trials = [replace(draft, claims=(), conditions=(each,)).text() for each in draft.conditions]
    seconds = limits.CLAIM_SECONDS if proposal.is_general else _CONDITION_SECONDS
    outcomes = clock.attempt([Job("order", _holds, (text,)) for text in trials], seconds)
    assumed = [c for c, holds in zip(draft.conditions, outcomes, strict=True) if holds is not True]
    text = draft.text(assumed)
    patience = limits.CLAIM_SECONDS * (len(draft.claims) + len(draft.conditions) + 1)
    verdict, verdicts, exports = clock.run(
        "check", _conclude, text, file, draft.names, draft.n, patience=patience
    )
    texts = {".claims": text, **exports}
    files = {path: texts[suffix] for suffix, path in paths.items() if suffix in texts}
    write_files(files)
    return FoundSolution(
        verdict,
        verdicts,
        text,
        draft.solution,
        draft.remarks[1:],
        tuple(assumed),
        exports.get(".tex"),
        exports.get(".py"),
        tuple(files),
    )


class _Clock:
    """Runs one stage after another in workers, all within one budget."""

    def __init__(self, budget: Budget, progress: Progress | None) -> None:
        self._budget, self._progress, self._start = budget, progress, time.monotonic()

    def run(self, name: str, function: Any, *arguments: Any, patience: float | None = None) -> Any:
        budget = replace(self._left(), job_timeout=None if self._budget.timeout else patience)
        (result,) = run_jobs([Job(name, function, arguments)], budget, self._progress)
        if isinstance(result, Stopped):
            whole = f"time limit of {self._budget.timeout or patience or 0:g} s"
            reason = re.sub(r"time limit of \S+ s", whole, str(result))
            raise UndecidedError(f"undecided: in the {name}, {reason}")
        return result

    def attempt(self, jobs: Sequence[Job], seconds: float) -> list[Any]:
        """Work that may fail without harm gets at most a third of the time that is left."""
        left = self._left()
        share = left.timeout and left.timeout / 3
        budget = replace(left, timeout=share, job_timeout=seconds)
        return run_jobs(jobs, budget, self._progress) if jobs else []

    def _left(self) -> Budget:
        if (timeout := self._budget.timeout) is None:
            return self._budget
        return replace(self._budget, timeout=max(timeout + self._start - time.monotonic(), 1e-3))


def is_name(source: object) -> bool:
    """Whether the text is no PDE and no file's name, and so must be that of a built-in equation."""
    if not isinstance(source, str | os.PathLike):
        return True
    is_typed = re.search(r"[=*+(]|[uvmn]_[xt]", str(source))
    return not (is_typed or _is_file(source))


def _is_file(source: Any) -> bool:
    return isinstance(source, os.PathLike) or bool(re.search(r"\.[A-Za-z]+$", source))


def _read_system(source: str | Path, shared: bool, layout: str | None) -> _System:
    if not _is_file(source):
        return _System(str(source), None, shared, layout)
    if shared or layout is not None:
        raise InputError("--shared and --layout are for a typed PDE, and not for a file")
    if Path(source).suffix.lower() == ".tex":
        raise InputError("derive takes the ODEs in a claim file, and not in a manuscript")
    return _System(read_text(Path(source), limits.FILE_BYTES), str(source), False, None)


def _read_size(n: object) -> int | str | None:
    if n is None or (isinstance(n, str) and n.strip().lower() == "all"):
        return n and "all"
    if (size := read_count(str(n), "N")) > _MOST_SITES:
        raise InputError(f"N = {size} is past the limit of {_MOST_SITES}; try -n all")
    return size


def _paths(out: Path | None, stem: str, n: int | str | None) -> dict[str, Path]:
    name = f"{stem}_{'N' if n == 'all' else n or 'solution'}"
    suffixes = (".claims", ".tex", ".py")[: 2 if n == "all" else 3]
    return {} if out is None else {suffix: out / (name + suffix) for suffix in suffixes}


def _propose(system: _System, n: int | str | None) -> "Proposal":
    from peakonsym.finding.failure import NotFoundError
    from peakonsym.finding.sources import proposal_for_file, proposal_for_pde

    try:
        if system.file is not None:
            return proposal_for_file(system.text, system.file, n, finished)
        return proposal_for_pde(system.text, n, system.shared, system.layout, finished)
    except NotFoundError as error:
        raise UndecidedError(
            f"no closed form was found: {error}" if n != "all" else str(error)
        ) from None


def _holds(text: str) -> bool:
    from peakonsym.claims.reading.claim_file import read_claims
    from peakonsym.claims.running.deciding import decide_claim

    document = read_claims(text)
    verdicts = (decide_claim(each, each.setting.sizes[0]).verdict for each in document.claims)
    return not document.errors and all(verdicts)


def _conclude(
    text: str, file: str, names: str, n: int | str | None
) -> tuple[Verdict, tuple[Verdict, ...], dict[str, str]]:
    """The verdicts on the file as `check` would read it, and if all are proved, its exports."""
    from peakonsym._api.exporting import render_own
    from peakonsym.claims.instance import together
    from peakonsym.claims.reading.claim_file import read_claim_file
    from peakonsym.claims.running.deciding import decide_claim
    from peakonsym.export.own.request import Checked, OwnExport

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / file).write_text(text, encoding="utf-8")
        document = read_claim_file(path)
        verdicts, used = list(document.errors), set["Definition"]()
        for claim in document.claims:
            decision = decide_claim(claim, claim.setting.sizes[0])
            verdicts.append(replace(decision.verdict, location=replace(claim.location, file=file)))
            used.update(claim.definitions[at] for at in decision.used or ())
            finished(f"{decision.verdict.verdict}: {claim.name}")
        if failed := [each for each in verdicts if each.verdict in ("refuted", "error")]:
            raise UndecidedError(f"no closed form was found, as the guess is wrong. {failed[0]}")
        verdict = replace(together(verdicts), name="the closed form solves the ODEs", location=None)
        checked, exports = Checked(tuple(verdicts), frozenset(used)), {}
        for suffix, form in _EXPORTS[: 1 if n == "all" else 2] if verdict else ():
            export = OwnExport(claims=Path(file), names=names, format=form, base=Path(folder))
            export = replace(export, n="all") if n == "all" else export
            exports[suffix] = render_own(export, checked)
    return verdict, tuple(verdicts), exports
