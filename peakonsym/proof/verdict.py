"""The record of what was decided about one claim."""

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from peakonsym.language.places import Location
from peakonsym.language.records import Repair

Outcome = Literal["proved", "sampled", "refuted", "undecided", "error"]

ODE_CONDITIONS = ("the sites are in order, x_1 < ... < x_N", "no denominator vanishes")


@dataclass(frozen=True)
class Counterexample:
    """Rational parameter values at which the two sides of `claim` differ.

    Values are text, so that they stay exact. A side that is irrational is given to certified
    digits. `remark` says, for instance, that one side is a constant multiple of the other.
    The sides are empty if it is no comparison of values that fails, as when a limit does not exist.
    """

    claim: str
    n: int | None
    values: Mapping[str, str]
    left: str
    right: str
    remark: str = ""


@dataclass(frozen=True)
class Sampling:
    """A false claim passes this sampling with probability below 2^error_bound_log2."""

    seed: int
    prime: str
    degree_bound: int
    error_bound_log2: int


@dataclass(frozen=True)
class Refereeing:
    """What the referee, which evaluates a claim apart from the provers, made of it.

    The `outcome` "held" means at `points` points, spread over the N in `sizes`. With "unknown" or
    "unsatisfied" it could not evaluate the claim, for the given `reason`. The other outcomes are
    "failed", "rejected" and "empty".
    """

    outcome: str
    points: int = 0
    sizes: tuple[int, ...] = ()
    reason: str = ""

    def __str__(self) -> str:
        if self.outcome != "held":
            return f"the referee could not evaluate the claim: {self.reason}"
        sizes = f" with N = {', '.join(map(str, self.sizes))}" if self.sizes else ""
        return f"the referee's test held at {self.points} point{'s' * (self.points != 1)}{sizes}"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`verdict` is "proved", "sampled", "refuted" or "undecided"; "error" marks unreadable input.

    `n` is a number of sites, "all", or None. `reason` says why nothing was decided, or adds a
    remark. `explanation` holds the lines that `--explain` prints. Only a proved verdict is true,
    so `assert verify(...)` means what it says.

    `is_fault` marks a claim that is undecided because a numerical check contradicts its proof.
    `is_ordered` marks a proof of a closed form which also shows that the sites stay in order and
    the amplitudes positive. `skips_kinks` marks a proof that leaves out the points where the
    argument of a differentiated `abs` or `sign` is 0.
    `referee` is None for a verdict that needed no second opinion. `repair` is a small change
    after which a refuted claim is proved.
    """

    name: str
    equation: str | None
    n: int | str | None
    verdict: Outcome
    rests_on: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    reason: str = ""
    counterexample: Counterexample | None = None
    sampling: Sampling | None = None
    location: Location | None = None
    explanation: tuple[str, ...] = ()
    is_fault: bool = False
    skips_kinks: bool = False
    is_ordered: bool = False
    referee: Refereeing | None = None
    repair: Repair | None = None

    _formula = ""  # the claim in LaTeX; it is no field, since it is only for show

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def __str__(self) -> str:
        return "\n    ".join([self.headline, *self.details])

    def __repr__(self) -> str:
        return f"<Verdict {self.headline}>"

    def _repr_html_(self) -> str:
        """A notebook typesets the formula, and leaves what stands in <code> as text."""
        lines = (self.headline, *self.details)
        headline, *details = (f"<code>{html.escape(line)}</code>" for line in lines)
        formula = rf"<p>\[{html.escape(self._formula)}\]</p>" if self._formula else ""
        items = "".join(f"<li>{line}</li>" for line in details)
        return f"<p><strong>{headline}</strong></p>{formula}<ul>{items}</ul>"

    @property
    def headline(self) -> str:
        place = f"{self.location.file}:{self.location.line}: " if self.location else ""
        label = f" ({self.location.label})" if self.location and self.location.label else ""
        size = "" if self.n is None else f", N = {self.n}"
        return f"{place}{self.verdict}: {self.name}{label}{size}"

    @property
    def details(self) -> list[str]:
        lines = self.reason.splitlines()
        if example := self.counterexample:
            size = "" if example.n is None else f" at N = {example.n}"
            values = ", ".join(f"{name} = {value}" for name, value in example.values.items())
            lines.append(f"{example.claim} fails{size}" + (f" with {values}" if values else ""))
            if example.left:
                lines += [f"left side:  {example.left}", f"right side: {example.right}"]
            lines += example.remark.splitlines()
        if self.repair:
            lines.append(f"it is proved if {self.repair.words}")
        if sampling := self.sampling:
            lines.append(
                f"not a proof: seed {sampling.seed}, degree at most {sampling.degree_bound}, "
                f"Schwartz–Zippel error bound 2^{sampling.error_bound_log2}"
            )
        if (referee := self.referee) and referee.outcome in ("unknown", "unsatisfied"):
            lines.append(str(referee))
        elif referee and referee.outcome == "held" and self.verdict == "undecided":
            lines.append(f"{referee}, which is no proof")
        if self.conditions:
            lines.append("conditions: " + "; ".join(self.conditions))
        return lines


def with_formula(verdict: Verdict, latex: str) -> Verdict:
    """An equal verdict, which a notebook shows with its claim typeset."""
    shown = replace(verdict)
    object.__setattr__(shown, "_formula", latex)
    return shown


def exit_code(verdicts: Iterable[Verdict]) -> int:
    """2 outranks 1, and 1 outranks 3. A run that checked nothing is an error."""
    outcomes = {verdict.verdict for verdict in verdicts} or {"error"}
    ranked = (("error", 2), ("refuted", 1), ("undecided", 3))
    return next((code for outcome, code in ranked if outcome in outcomes), 0)
