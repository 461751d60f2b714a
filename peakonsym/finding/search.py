"""From ODEs to the draft of a claim file.

lattice    read the ODEs                      shaping   make the formulas symmetric
monomials  write them as sums of monomials    kernels   recognise sums over subsets
regime     run them to a large t              pattern   guess the formula for every N
leading    the motion there, in symbols       jacobian  count the independent constants
series     expand about that motion           writing   the claim file
factors    sum the series
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

from peakonsym._errors import InputError
from peakonsym.claims.instance import Instance
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.finding.factors import summed
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.jacobian import rank_of_found, rank_of_general
from peakonsym.finding.lattice import Lattice, LatticeODEs
from peakonsym.finding.leading import LeadingMotion, leading_motion
from peakonsym.finding.monomials import monomial_system, starts
from peakonsym.finding.pattern import GeneralForm, general_form, strands_of
from peakonsym.finding.regime import regime_of
from peakonsym.finding.shaping import FoundForm, shapes
from peakonsym.finding.writing import ClaimFileDraft, draft_of

MAX_UNKNOWNS = 24
_RUNS = 8  # numerical runs, before the search gives up on finding a regime
_MOST_NODES = 4  # a pattern is sought in solutions with up to so many
_STRIDES = {"N": (1, 0), "2*N": (2, 0), "2*N-1": (2, -1)}


@dataclass(frozen=True)
class Proposal:
    """`ranks` has the rank of the Jacobian, which is the number of unknowns, at each N tried.

    `stride` is not "N" where the formula is only for the author's N = 2N, or for 2N − 1.
    `is_general` says that the formula is one for every N, even if only one N was asked for.
    """

    draft: ClaimFileDraft
    ranks: dict[int | None, int]
    stride: str = "N"
    is_general: bool = False


def search(
    lattice: Lattice,
    n: int | str | None,
    progress: Callable[[str], None] = lambda step: None,
    prefer_inverted: bool = False,
) -> Proposal:
    """Raises `NotFoundError`. With `prefer_inverted`, a node is 1/speed where either would do."""
    finder = _Finder(lattice, progress, prefer_inverted)
    try:
        return finder.at_one_size(n) if not isinstance(n, str) else finder.for_every_size()
    except NotFoundError as error:
        raise NotFoundError(f"{error}{finder.advice()}") from None


class _Finder:
    def __init__(self, lattice: Lattice, progress: Callable[[str], None], inverted: bool) -> None:
        self._lattice, self._progress, self._inverted = lattice, progress, inverted
        self._odes = cache(lattice.at)
        self._results: dict[int | None, list[FoundForm] | NotFoundError] = {}

    def at_one_size(self, n: int | None) -> Proposal:
        """A formula for every N is preferred, as it is shorter, and is found at a small N."""
        odes = self._odes(n)
        if odes.idle:
            raise InputError(
                f"{self._lattice.file}: the function {odes.idle[0]} has no ODE; give it one, or "
                "leave it out of `functions:`"
            )
        if not 0 < len(odes.rates) <= MAX_UNKNOWNS:
            raise InputError(
                f"this system has {len(odes.rates)} unknowns, and the search takes from 1 to "
                f"{MAX_UNKNOWNS}; `-n all` looks for a formula that serves for any N"
            )
        if (
            n is not None
            and n > 1
            and self._lattice.needs_size
            and (n > 3 or self._forms(n)[0].sums)
        ):
            for general in self._general_forms(self._lattice, 1, 0):
                draft = _without_empty_claims(draft_of(general, self._lattice, n))
                if _survives_trials(draft, n):
                    rank = _full(rank_of_general(general, n, odes), odes)
                    return Proposal(draft, {n: rank}, is_general=True)
        form = self._forms(n)[0]
        draft = _without_empty_claims(draft_of(form, self._lattice, n))
        return Proposal(draft, {n: _full(rank_of_found(form, odes), odes)})

    def for_every_size(self) -> Proposal:
        if not self._lattice.needs_size:
            raise InputError("-n all needs unknowns whose number depends on N, as in q[1..N]")
        for stride, (slope, offset) in _STRIDES.items():
            lattice = self._lattice if slope == 1 else self._lattice.stretched(stride)
            for general in self._general_forms(lattice, slope, offset):
                draft = draft_of(general, lattice, "all")
                if all(
                    _survives_trials(draft, n) for n in (max(2, lattice.least_size), general.n + 1)
                ):
                    systems = {n: lattice.at(n) for n in (2, 3, 4) if n >= lattice.least_size}
                    ranks = {
                        n: _full(rank_of_general(general, n, s), s) for n, s in systems.items()
                    }
                    return Proposal(draft, dict(ranks.items()), stride, is_general=True)
            if 3 not in self._results and isinstance(self._results.get(2), list):
                self._attempt(3)
            solved = {n: each for n, each in self._results.items() if isinstance(each, list)}
            if not any(n and n > 2 and len(each[0].rates) < n for n, each in solved.items()):
                break  # Every other N may have a pattern only if nodes are fewer than sites.
        sizes = [str(n) for n, each in sorted(self._results.items()) if isinstance(each, list)]
        if not sizes:
            n, error = next(iter(self._results.items()))
            raise NotFoundError(
                f"no pattern was recognised, and at N = {n} nothing was found: {error}"
            )
        raise NotFoundError(
            f"no pattern was recognised. The search found a solution at N = {' and '.join(sizes)}, "
            f"which `-n {sizes[-1]}` writes and checks, but did not see in it the sums of a known "
            "kernel with sizes that follow the index"
        )

    def advice(self) -> str:
        """Parameters stay symbolic, so a solution that needs special values of them is missed."""
        failed = [n for n, each in self._results.items() if isinstance(each, NotFoundError)]
        if len(failed) < len(self._results) or not failed:
            return ""
        names = ", ".join(map(str, self._odes(failed[0]).parameters))
        return f". The search was for all values of {names} at once; give a value" * bool(names)

    def _general_forms(self, lattice: Lattice, slope: int, offset: int) -> Iterator[GeneralForm]:
        for n in range(max(2, lattice.least_size), _MOST_NODES + 2):
            if not self._odes(slope * n + offset).rates:
                continue
            forms = self._attempt(slope * n + offset)
            if not forms or (forms[0].polynomials and not forms[0].sums):
                return
            nodes = len(forms[0].rates)
            if nodes > 2 and (
                strands := strands_of(lattice.at(n).members, lattice.at(n + 1).members, n)
            ):
                yield from filter(None, (general_form(form, n, strands) for form in forms))
            if nodes >= _MOST_NODES:
                return

    def _attempt(self, n: int) -> list[FoundForm]:
        try:
            return self._forms(n)
        except NotFoundError:
            return []

    def _forms(self, n: int | None) -> list[FoundForm]:
        def progress(step: str) -> None:
            self._progress(step if n is None else f"N = {n}: {step}")

        if n not in self._results:
            try:
                leading = _leading_motion(self._odes(n))
                progress("the motion as t → ∞ is found")
                names = self._lattice.names
                self._results[n] = shapes(leading, summed(leading, progress), names, self._inverted)
            except NotFoundError as error:
                self._results[n] = error
        if isinstance(result := self._results[n], NotFoundError):
            raise result
        return result


def _leading_motion(odes: LatticeODEs) -> LeadingMotion:
    points = [*islice(starts(odes), _RUNS)]
    if not points:
        raise NotFoundError(
            "no values were found that satisfy the assumptions, to start a run from"
        )
    system, errors = monomial_system(odes, points[0]), []
    for point in points:
        try:
            return leading_motion(regime_of(system, point))
        except NotFoundError as error:
            errors.append(error)
    raise errors[0]


def _full(rank: int, odes: LatticeODEs) -> int:
    if rank < len(odes.rates):
        raise NotFoundError(
            f"the solution that the series gives was shown to have only {rank} independent "
            f"constants, and the system has {len(odes.rates)} unknowns"
        )
    return rank


def _without_empty_claims(draft: ClaimFileDraft) -> ClaimFileDraft:
    """An ODE for the inner sites says nothing at N = 2, and `check` takes that for a slip."""

    def says_something(line: str) -> bool:
        document = read_claims(replace(draft, claims=(line,), conditions=()).text())
        size = draft.n if isinstance(draft.n, int) else None
        return bool(document.errors) or any(Instance(c, size).goals for c in document.claims)

    claims, conditions = (
        tuple(filter(says_something, each)) for each in (draft.claims, draft.conditions)
    )
    return replace(draft, claims=claims, conditions=conditions)


def _survives_trials(draft: ClaimFileDraft, n: int) -> bool:
    """Whether the ODEs hold at some points. A wrong guess costs less here than in a proof."""
    document = read_claims(replace(draft, n=n, conditions=()).text())
    try:
        return not document.errors and all(
            Instance(c, n).refutation() is None for c in document.claims
        )
    except InputError:
        return False
