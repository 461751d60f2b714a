"""Find the one pattern that the terms on both sides of an ellipsis fix.

The terms must be the same but for some places, each of which holds a linear form: an index, an
exponent or a coefficient. From one term to the next, each form must change by a fixed whole number,
and all must reach their last value after the same number of steps. Two neighbours show the steps.
With only a first and a last term, the smallest step is taken to be 1, unless a longer one fits too,
as it does in a_2 + ... + a_{2N}. Whatever leaves a doubt is an error.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, count, pairwise

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO, Linear
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.syntax import Name, Node, Range

DOTS = Name("...")  # stands for an ellipsis among terms that have been read
_MOST_FACTORS = 8  # of a term from which a factor 1 may have been left out
_MOST_SHOWN = 12  # terms of the pattern on one side of the dots
Values = tuple[Linear, ...]  # what one place holds, in each of the terms


@dataclass(frozen=True)
class Pattern:
    """The terms from `start` up to `stop`, dots included, are `block` for each value of `span`.

    A block has several terms if the pattern alternates, as a_1 b_1 ... a_N b_N does. The blocks
    number `length`. That is None if nothing changes, as in a row 0 ... 0, and `span` means nothing.
    """

    start: int
    stop: int
    block: tuple[Node, ...]
    span: Range
    length: Linear | None

    def at(self, index: Node) -> list[Node]:
        """The block at one value of the index."""
        values = {self.span.index: index}
        return [simplified(rewriting.substituted(term, values)) for term in self.block]


def simplified(node: Node) -> Node:
    """The tree with its linear sums collected, so that (i + 1) - 1 is i."""
    form = Linear.of(node) if isinstance(node, syntax.Add) else None
    if form is not None and {*form.slopes} == rewriting.letters(node):  # p - p still needs p
        return replace(form.tree(), place=node.place)
    return rewriting.with_children(node, simplified)


def unclear(place: Place, cause: str = "the terms beside it fix no pattern") -> ReadError:
    advice = "show one more term, or write \\sum or \\prod"
    return ReadError(f"cannot read this ellipsis: {cause}; {advice}", place)


def find_pattern(
    terms: Sequence[Node], at: int, periods: int = 1, constant: bool = False
) -> Pattern:
    """The pattern around the dots at `terms[at]`, whose blocks have up to `periods` terms.

    With `constant`, equal terms on both sides are a pattern too, of no known length.
    """
    for period in range(1, periods + 1):
        before, after = _blocks(terms, at, period, -1), _blocks(terms, at, period, 1)
        common = _common([before[0], after[0]]) if before and after else None
        if common and (common[1] or constant):
            return _extended(before, after, at, terms[at].place)
    raise unclear(terms[at].place)


def _blocks(terms: Sequence[Node], at: int, period: int, direction: int) -> list[Node]:
    """The blocks on one side, nearest first. One that another ellipsis needs is left to that."""
    reach = range(at + direction, at + direction * (period * _MOST_SHOWN + 1), direction)
    side = [terms[place] for place in reach if 0 <= place < len(terms)]
    if DOTS in side:
        side = side[: side.index(DOTS)]
        side = side[: max(period, len(side) - period)]
    starts = range(0, len(side) - period + 1, period)
    return [syntax.Matrix("", (tuple(side[k : k + period][::direction]),)) for k in starts]


def _extended(before: list[Node], after: list[Node], at: int, place: Place) -> Pattern:
    """Take in the further neighbours that differ from the next by numbers, in the same places."""
    shown, gap = [before[0], after[0]], 1
    common = _common(shown)
    assert common is not None
    for side, is_before in ((before, True), (after, False)):
        for block in side[1:]:
            wider = _common(longer := [block, *shown] if is_before else [*shown, block])
            if wider is None or len(wider[1]) != len(common[1]):
                break
            pairs = [values[:2] if is_before else values[-2:] for values in wider[1]]
            if not all((second - first).is_constant for first, second in pairs):
                break
            shown, common, gap = longer, wider, gap + is_before
    template, places = common
    period, index = len(syntax.children(template)), rewriting.fresh_index(*before, *after)
    start, stop = at - gap * period, at + 1 + (len(shown) - gap) * period
    if not places:
        return Pattern(start, stop, tuple(syntax.children(template)), Range(index, ONE, ONE), None)
    steps, last = _steps(places, gap, place)
    if last.is_constant and last.constant < len(shown) - 1:
        raise unclear(place, "the terms shown overlap")
    rising = (values[0] for values, step in zip(places, steps, strict=True) if step == 1)
    low = min(rising, key=lambda form: len(form.slopes), default=Linear())
    low = low if low.is_constant or (len(places) == 1 and _is_index(template)) else Linear()
    offset = Linear(((index, Fraction(1)),)) - low
    forms = {
        f"#{number}": replace((values[0] + offset * step).tree(), place=place)
        for number, (values, step) in enumerate(zip(places, steps, strict=True))
    }
    terms = tuple(syntax.children(rewriting.substituted(template, forms)))
    span = Range(index, low.tree(), (low + last).tree(), place=place)
    return Pattern(start, stop, terms, span, last + 1)


def _is_index(template: Node) -> bool:
    """Whether the one place that changes is a subscript, and so surely holds an integer."""
    return any(
        Name("#0") in part.indices for part in syntax.walk(template) if isinstance(part, Name)
    )


def _steps(places: Sequence[Values], gap: int, place: Place) -> tuple[list[Fraction], Linear]:
    """The step of each place, and the number of steps from the first term to the last."""
    totals = [values[-1] - values[0] for values in places]
    seen = [
        {(b - a).constant for k, (a, b) in enumerate(pairwise(values), start=1) if k != gap}
        for values in places
    ]
    if any(len(steps) > 1 or 0 in steps for steps in seen):
        raise unclear(place, "the terms shown do not change by a fixed step")
    if not seen[0] and all(map(_could_rise, places)):
        readings = "steps down to the last term", "steps up to it"
        raise ambiguous(*readings, "Show the second term before the ellipsis.", place)
    last = totals[0] * (1 / min(seen[0])) if seen[0] else _shortest(totals, place)
    if not last.terms or any(value.denominator != 1 for _, value in last.terms):
        raise unclear(place, "its steps do not lead to the last term")
    letter, unit = last.terms[-1]
    steps = [dict(total.terms).get(letter, Fraction(0)) / unit for total in totals]
    for total, step, shown in zip(totals, steps, seen, strict=True):
        if last * step != total or shown - {step} or step.denominator != 1:
            raise unclear(place, "its steps do not lead to the last term")
    if last.slopes and max(last.slopes.values()) < 0:
        raise unclear(place, "its steps lead away from the last term")
    return steps, last


def _could_rise(values: Values) -> bool:
    """k, ..., 1 can only fall, but k, ..., 3 rises for a small k."""
    slopes = (values[-1] - values[0]).slopes
    falls = bool(slopes) and max(slopes.values()) < 0
    return falls and "N" not in slopes and values[-1].constant > 1


def _shortest(totals: Sequence[Linear], place: Place) -> Linear:
    """The number of steps, from the change of each place between the first term and the last."""
    total = min(totals, key=lambda form: sum(abs(value) for _, value in form.terms))
    if total.is_constant:
        return Linear() + abs(total.constant)
    common = math.gcd(*(value.numerator for _, value in total.terms))
    if common > 1:
        advice = "Show the second term before the ellipsis."
        raise ambiguous("steps of 1", f"steps of {common}", advice, place)
    slopes = total.slopes
    up_to_n = len(slopes) == 2 and "N" in slopes and sum(slopes.values()) == 0
    up_to_n &= any(letter.islower() for letter in slopes)  # an index, and no second size
    signs = {slopes["N"] > 0} if up_to_n else {value > 0 for value in slopes.values()}
    if len(signs) > 1:
        change = show(total.tree())
        readings = f"steps up, if {change} is positive", f"steps down, if {change} is negative"
        raise ambiguous(*readings, "Show the second term before the ellipsis.", place)
    return total if signs.pop() else total * -1


def _common(terms: Sequence[Node]) -> tuple[Node, list[Values]] | None:
    """A template, with the names #0, #1, ... in the places that differ, and what those hold."""
    try:
        template, places = _Aligner().align(terms)
    except _MismatchError:
        return None
    numbers = count()

    def numbered(node: Node) -> Node:
        return Name(f"#{next(numbers)}") if node == _PLACE else node

    return rewriting.rewritten(template, numbered), places


_PLACE = Name("#")
_Aligned = tuple[Node, list[Values]]


class _MismatchError(Exception):
    pass


class _Aligner:
    """Lays terms over each other. It knows that z is z^1, that 1 is z^0 and that z is 1 z."""

    def __init__(self) -> None:
        self._trials = 0

    def align(self, terms: Sequence[Node]) -> _Aligned:
        if all(term == terms[0] for term in terms):
            return terms[0], []
        forms = [form for form in map(Linear.of, terms) if form is not None]
        if len(forms) == len(terms):
            return (terms[0], []) if len(set(forms)) == 1 else (_PLACE, [tuple(forms)])
        kinds = set(map(type, terms))
        if syntax.Multiply in kinds:
            return self._products(terms)
        if syntax.Reciprocal in kinds and ONE in terms:
            return self.align([syntax.Reciprocal(ONE) if t == ONE else t for t in terms])
        if syntax.Power in kinds and len(kinds) > 1:
            bases = [t.base if isinstance(t, syntax.Power) else t for t in terms if t != ONE]
            if (ONE in terms and len(set(bases)) > 1) or any(map(_could_be_integer, bases)):
                raise _MismatchError
            return self._parts([_as_power(term, bases[0]) for term in terms])
        return self._parts(terms)

    def _parts(self, terms: Sequence[Node]) -> _Aligned:
        """Nodes of one kind, part by part."""
        parts: list[list[Node]] = [[] for _ in terms]
        shells = {_shell(term, own) for term, own in zip(terms, parts, strict=True)}
        if len(shells) > 1:
            raise _MismatchError
        aligned = [self.align(column) for column in zip(*parts, strict=True)]
        if isinstance(terms[0], syntax.Call) and aligned[0][0] == _PLACE:
            raise _MismatchError  # two functions
        templates = (template for template, _ in aligned)
        template = rewriting.with_children(terms[0], lambda _: next(templates))
        return template, [values for _, places in aligned for values in places]

    def _products(self, terms: Sequence[Node]) -> _Aligned:
        """A short product has had factors 1 left out. There must be one way to put them back."""
        lists = [term.factors if isinstance(term, syntax.Multiply) else (term,) for term in terms]
        longest = max(lists, key=len)
        full = [syntax.Multiply(each) for each in lists if len(each) == len(longest)]
        filled = []
        for factors in lists:
            ways = list(self._fillings(factors, full))
            if len(ways) != 1:
                raise _MismatchError
            filled.append(ways[0])
        return self._parts(filled)

    def _fillings(self, factors: Sequence[Node], full: Sequence[syntax.Multiply]) -> Iterator[Node]:
        size = len(full[0].factors)
        if len(factors) == size:
            yield syntax.Multiply(tuple(factors), place=factors[0].place)
            return
        seen = set()
        for slots in combinations(range(size), len(factors)) if size <= _MOST_FACTORS else ():
            given = dict(zip(slots, factors, strict=True))
            product = syntax.Multiply(tuple(given.get(slot, ONE) for slot in range(size)))
            self._trials += 1
            if product in seen or self._trials > 2**_MOST_FACTORS:
                continue
            seen.add(product)
            try:
                self._parts([product, *full])
            except _MismatchError:
                continue
            if all(_could_become(factor, full[0].factors[slot]) for slot, factor in given.items()):
                yield product
        if self._trials > 2**_MOST_FACTORS:
            raise _MismatchError


def _could_become(factor: Node, other: Node) -> bool:
    """A letter does not turn into a number or another letter, as the z of z + ... + nz would."""
    first, second = Linear.of(factor), Linear.of(other)
    return first is None or second is None or {*first.slopes} <= {*second.slopes}


def are_equal(first: Node, second: Node) -> bool:
    """Whether two terms are the same, once their indices are simplified."""
    common = _common([first, second])
    return common is not None and not common[1]


def _could_be_integer(base: Node) -> bool:
    """In 1 + ... + n^2 and 2 + ... + 2^n, the first term is not surely a power of that base."""
    form = Linear.of(base)
    return form is not None and set(form.slopes) <= set("Nijklmnr")


def _as_power(term: Node, base: Node) -> Node:
    if isinstance(term, syntax.Power):
        return term
    return syntax.Power(base, ZERO) if term == ONE else syntax.Power(term, ONE)


def _shell(node: Node, parts: list[Node]) -> Node:
    """The node without what is below it, which is added to `parts`."""

    def take(child: Node) -> Node:
        parts.append(child)
        return ONE

    return rewriting.with_children(node, take)
