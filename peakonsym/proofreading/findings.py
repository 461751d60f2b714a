"""Have the checker decide the drafts, and record what became of each display."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from peakonsym.claims.repairs.search import SHOWS_X
from peakonsym.claims.running.checker import Report, reports_on
from peakonsym.language.printing import show
from peakonsym.language.records import Repair
from peakonsym.proof.verdict import Counterexample, Verdict
from peakonsym.proof.workers.pool import Budget, Progress
from peakonsym.proofreading.drafts import Draft, one_line
from peakonsym.proofreading.guessing import Guess, guesses
from peakonsym.proofreading.passages import Paper, Passage

STATUSES = ("suspect", "proved", "given", "undecided", "unreadable")
SECONDS = 20.0  # for each claim, unless the caller sets another limit


@dataclass(frozen=True, kw_only=True)
class DisplayFinding:
    """What became of the display that opens on a `line` of a `file`.

    `status` is "proved", "given", "suspect", "undecided" or "unreadable". `uses` has the lines of
    the formulas that it rests on, and `n` the N at which it was decided, if N matters. `reason`
    gives the cause of the status, or a remark. `reading` has its formulas as they were read, and
    `comments` what `check` was told. A suspect has a `counterexample` and a `repair`.
    """

    file: str
    line: int
    label: str
    labels: tuple[str, ...]
    status: str
    uses: tuple[int, ...] = ()
    n: int | None = None
    reason: str = ""
    conditions: tuple[str, ...] = ()
    counterexample: Counterexample | None = None
    repair: Repair | None = None
    reading: tuple[str, ...] = ()
    comments: tuple[str, ...] = field(default=(), repr=False)

    def __repr__(self) -> str:
        return f"<Finding {self.headline}>"

    @property
    def headline(self) -> str:
        labels = f" ({', '.join(self.labels)})" if self.labels else ""
        return f"{self.file}:{self.line}: {self.status}{labels}"


@dataclass(frozen=True)
class Examined:
    """A finding with its display, and the draft on which it was reached, if there is one."""

    display: Passage
    finding: DisplayFinding
    draft: Draft | None

    @property
    def rests_on(self) -> list[Passage]:
        return self.draft.rests_on if self.draft and self.finding.uses else []


def examine_paper(paper: Paper, budget: Budget, progress: Progress | None = None) -> list[Examined]:
    """One entry for each display. Where a draft is undecided, the next one is tried."""
    budget = replace(budget, job_timeout=budget.job_timeout or SECONDS)
    guessed = guesses(paper, progress or (lambda text: None))
    done = {id(g): _unchecked(g) for g in guessed if g.expected not in ("proved", "suspect")}
    waiting, turn = [guess for guess in guessed if id(guess) not in done], 0
    while waiting:
        reports = reports_on([guess.drafts[turn].manuscript for guess in waiting], budget, progress)
        for guess, report in zip(waiting, reports, strict=True):
            decided = _decided(guess, guess.drafts[turn], report)
            if not turn or decided.finding.status != "undecided":
                done[id(guess)] = decided
        turn += 1
        waiting = [
            guess
            for guess in waiting
            if done[id(guess)].finding.status == "undecided" and turn < len(guess.drafts)
        ]
    for guess in guessed:
        is_given = guess.otherwise and guess.otherwise.expected == "given"
        if guess.otherwise and is_given and done[id(guess)].finding.status == "undecided":
            done[id(guess)] = _unchecked(guess.otherwise)
    return _with_doubts([done[id(guess)] for guess in guessed])


def _with_doubts(examined: Sequence[Examined]) -> list[Examined]:
    """A display is undecided if it was proved from one that is neither given nor proved.

    Otherwise a misprint that is carried on, or merely repeated, would be called proved.
    """
    found = {each.display: each for each in examined}

    def is_doubtful(passage: Passage) -> bool:
        return passage in found and found[passage].finding.status in ("undecided", "suspect")

    while doubts := [
        (each, premise)
        for each in found.values()
        if each.finding.status == "proved" and each.draft
        for premise in [fact.passage for fact in each.draft.plan.premises][::-1]
        if is_doubtful(premise)
    ]:
        for each, premise in doubts:
            reason = f"it follows if line {premise.place.line} holds, which is not proved"
            finding = replace(each.finding, status="undecided", reason=reason)
            found[each.display] = replace(each, finding=finding)
    return list(found.values())


def _finding(display: Passage, status: str, draft: Draft | None, reason: str) -> DisplayFinding:
    labels = tuple(display.written.labels)
    return DisplayFinding(
        file=display.place.file,
        line=display.place.line,
        label=labels[0] if labels else "",
        labels=labels,
        status=status,
        reason=reason,
        reading=tuple(map(show, draft.relations)) if draft else (),
    )


def _unchecked(guess: Guess) -> Examined:
    draft = guess.drafts[0] if guess.drafts else None
    return Examined(
        guess.display, _finding(guess.display, guess.expected, draft, guess.reason), draft
    )


def _decided(guess: Guess, draft: Draft, report: Report) -> Examined:
    """Only the checker's own account of the display makes it proved."""
    (account,) = report.displays
    verdicts = report.verdicts
    mended = next((each for each in verdicts if each.repair), None)
    if account.status == "proved" and any(map(_skips_a_peak, verdicts)):
        status, reason, shown = "undecided", "it holds away from a kink, and may not at it", []
    elif account.status == "proved":
        status, reason, shown = "proved", "; ".join(_remarks(draft)), list(verdicts)
    elif mended is not None and guess.expected == "suspect":
        status, reason, shown = "suspect", "; ".join(_remarks(draft)), [mended]
    else:
        first = next((each for each in verdicts if not each), None)
        status, shown, mended = "undecided", [], None
        reason = "it claims nothing that could be checked"
        if first is not None and first.verdict == "refuted":
            reason = "it does not follow from the formulas that could be read"
        elif first is not None:
            reason = one_line(first.name if first.verdict == "error" else first.reason)
    finding = replace(
        _finding(guess.display, status, draft, reason),
        uses=tuple(dict.fromkeys(passage.place.line for passage in draft.rests_on)),
        n=draft.n if draft.declarations.has_size else None,
        conditions=tuple(dict.fromkeys(text for each in shown for text in each.conditions)),
        counterexample=None if mended is None else mended.counterexample,
        repair=None if mended is None else mended.repair,
        comments=tuple(draft.comments),
    )
    if finding.counterexample and finding.n is None:
        finding = replace(finding, counterexample=replace(finding.counterexample, n=None))
    return Examined(guess.display, finding, draft)


def _skips_a_peak(verdict: Verdict) -> bool:
    """Whether a proof leaves out a point in x, where the author will have meant a distribution."""
    return verdict.skips_kinks and any(SHOWS_X.search(text) for text in verdict.conditions)


def _remarks(draft: Draft) -> Iterator[str]:
    plan = draft.plan
    if plan.solves:
        lines = dict.fromkeys(fact.passage.place.line for fact in plan.solves)
        yield f"as a solution of {lines_text(list(lines))}"
    elif plan.assumed:
        letters = dict.fromkeys(head.letter for fact in plan.assumed for head in fact.heads)
        yield f"its first equality for {', '.join(letters)} is taken as given"
    if draft.declarations.remarks:
        yield f"for {', '.join(draft.declarations.remarks)}"


def lines_text(lines: Sequence[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"
