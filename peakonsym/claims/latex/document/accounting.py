"""Account for every display, so that a green run cannot hide how little it checked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.reading.documents import Document
from peakonsym.language.places import Location
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Relation
from peakonsym.proof.verdict import Verdict

# What can become of a display, in the order of the summary.
STATUSES = (
    "proved",
    "sampled",
    "refuted",
    "undecided",
    "definition",
    "hypothesis",
    "skipped",
    "unreadable",
    "outside",
)
_WORST_FIRST = ("refuted", "unreadable", "undecided", "sampled", "proved")


@dataclass
class Display:
    """A display from `location` to `last_line`, or an inline formula that is read like one.

    Its `role` is "read", "hypothesis", "skipped" or "outside". `unchecked` has a verdict for each
    claim in it that needs something unreadable. One that is only a left side is `continued_by` the
    next, and shares its status. `turn` counts the displays before it in its scope.
    """

    location: Location
    last_line: int
    role: str
    is_inline: bool = False
    is_unreadable: bool = False
    claims: list[Claim] = field(default_factory=list)
    unchecked: list[Verdict] = field(default_factory=list)
    continued_by: "Display | None" = None
    turn: int = 0
    letters: frozenset[str] | None = None  # those that it shows, if they are known
    assumed: list[Formula] = field(default_factory=list)  # its hypotheses, if not all formulas are
    claimed: Relation | None = None  # the line of a `claim` comment, which stands for a display
    is_solution: bool = False  # it gives values to unknown functions
    tests: "Display | None" = None  # the solution that has to satisfy these equations
    is_borrowed: bool = False  # it only lends its definitions and hypotheses, and claims nothing
    is_cited: bool = False  # a comment has brought it into the scope

    def borrowed(self) -> "Display":
        return replace(self, is_borrowed=True, claims=[], unchecked=[])

    def assumes(self, formula: Formula) -> bool:
        return self.role == "hypothesis" or any(formula.number == e.number for e in self.assumed)


@dataclass
class Manuscript(Document):
    """`included` has the real paths of the files that it includes.

    `warnings` are faults outside its scopes on which no claim can depend.
    """

    included: set[str] = field(default_factory=set)
    has_scope: bool = False
    displays: list[Display] = field(default_factory=list)
    warnings: list[Verdict] = field(default_factory=list)


@dataclass(frozen=True)
class Account:
    """What became of one display. It is proved only if all that it claims is, at every N."""

    location: Location
    status: str


def not_checked(name: str, equation: str | None, n: Size, place: Location, cause: str) -> Verdict:
    reason = f"not checked: {cause}"
    return Verdict(
        name=name, equation=equation, n=n, verdict="undecided", reason=reason, location=place
    )


def accounts(
    manuscript: Manuscript, outcomes: Mapping[int, Sequence[str]], verdicts: Iterable[Verdict]
) -> list[Account]:
    """`outcomes` has the verdicts' words for each claim, by its `id`."""
    places = (verdict.location for verdict in verdicts if verdict.verdict == "error")
    faulty = {(place.file, place.line) for place in places if place}

    def status(display: Display) -> str:
        if display.role in ("skipped", "outside"):
            return display.role
        found = {word for claim in display.claims for word in outcomes[id(claim)]}
        found |= {verdict.verdict for verdict in display.unchecked}
        file, first = display.location.file, display.location.line
        lines = range(first, max(first, display.last_line) + 1)
        if display.is_unreadable or "error" in found or any((file, at) in faulty for at in lines):
            found.add("unreadable")
        given = "hypothesis" if display.role == "hypothesis" else "definition"
        return next((word for word in _WORST_FIRST if word in found), given)

    return [
        Account(display.location, status(display.continued_by or display))
        for display in manuscript.displays
        if not display.is_inline
    ]
