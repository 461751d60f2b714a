"""Keep a definition or an ODE that is stated with a bound, such as t > 1, within that bound.

A claim assumes the bound at its own t. It can reach other values of t, of x or of a constant by a
value such as f(0), a limit or an integral. The bound must hold there too, or be met with equality.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.derivatives import T, X
from peakonsym.claims.latex.formulas.linear_forms import Linear
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.printing import show
from peakonsym.language.records import Key, key_of
from peakonsym.language.syntax import Call, Name, Negative, Node, Relation

_INFINITY, _ANY = Name("inf"), Name("any value")
_MOST_TIMES = 50  # for one name; a recursion that shifts the time has no end of them
_Ends = Mapping[str, tuple[Node, ...]]  # the extreme values of t and of each bound variable


def bounds_among(relations: Sequence[Relation]) -> list[Relation]:
    """The inequalities among these, each with its smaller side first."""
    return [
        replace(link, sides=link.sides[:: 1 if "<" in link.signs[0] else -1], signs=("<=",))
        for relation in relations
        for link in relation.links()
        if link.signs[0][0] in "<>"
    ]


def at_other_points(
    claim: Relation, bounds: Mapping[Key, Sequence[Relation]], scope: Namespace
) -> Iterator[Relation]:
    """What a claim must assume of its constants, so that each point is within its bounds."""
    names = (
        name for each in bounds.values() for bound in each for name in syntax.free_names(bound)
    )
    for variable in dict.fromkeys(names):
        declared = scope.symbols.get(key_of(variable))
        if variable in (T, X) or (declared and not declared.moves and not variable.indices):
            yield from _along(variable, claim, bounds, scope)


def _along(
    variable: Name, claim: Relation, bounds: Mapping[Key, Sequence[Relation]], scope: Namespace
) -> Iterator[Relation]:
    letter = variable.name
    for key, point in _uses(claim, variable, scope):
        limiting = [each for each in bounds.get(key, ()) if syntax.mentions(each, letter)]
        for bound in limiting if point != variable else ():
            low, high = sides = tuple(
                rewriting.substituted(s, {letter: point}) for s in bound.sides
            )
            if low in (high, Negative(_INFINITY)) or high == _INFINITY:
                continue
            gap = Linear.of(syntax.add([high, Negative(low)]))
            if gap is not None and gap.is_constant and gap.constant >= 0:
                continue
            is_open = all(
                name in (T, X, Name("pi")) or scope.knows(key_of(name))
                for name in syntax.free_names(point)
            )
            if not is_open or (gap is not None and gap.is_constant):
                what = f"the equation of {key[0]} is stated only with the bound on {letter}"
                is_any = syntax.mentions(point, _ANY.name)
                when = "other values" if is_any else f"{letter} = {show(point)}"
                message = f"{what} on line {bound.place.line}, but this needs it at {when}"
                raise ReadError(message, claim.place)
            yield replace(bound, sides=sides)


def _uses(claim: Relation, variable: Name, scope: Namespace) -> list[tuple[Key, Node]]:
    """Each name whose definition or ODE is used, with the extreme values of the variable."""
    seen: dict[tuple[Key, Node, bool], None] = {}
    counts = Counter[Key]()
    waiting: list[tuple[Node, _Ends, bool]] = [(claim, {variable.name: (variable,)}, False)]
    while waiting:
        node, ends, is_differentiated = waiting.pop()
        is_differentiated |= isinstance(node, Call) and node.function.name in ("dt", "dx")
        if not isinstance(node, Name):
            waiting += [(*part, is_differentiated) for part in _parts(node, ends, scope)]
            continue
        key = key_of(node)
        cases = [*scope.definitions.get(key, ())]
        if key in scope.odes and is_differentiated:
            cases += (case for case in scope.reachable({key}) if case.order and case.key == key)
        for point in ends[variable.name] if cases else ():
            use = key, point if counts[key] < _MOST_TIMES else _ANY, is_differentiated
            if use not in seen:
                seen[use] = None
                counts[key] += 1
                for case in cases:
                    own = dict.fromkeys((*case.arguments, *case.variables), (_ANY,))
                    inner = {**own, variable.name: (use[1],)}
                    waiting.append((case.body, inner, is_differentiated))
    return list(dict.fromkeys(use[:2] for use in seen))


def _parts(node: Node, ends: _Ends, scope: Namespace) -> list[tuple[Node, _Ends]]:
    """The parts of a tree, each with the values that the variables have in it."""

    def put(variable: Name, *points: Node) -> _Ends:
        return {**ends, variable.name: tuple(v for each in points for v in _values(each, ends))}

    match node:
        case Call(Name("at", ()), (body, time)):
            return [(body, put(T, time)), (time, ends)]
        case Call(function, arguments) if scope.knows(key := key_of(function)):
            lists = [case.arguments for case in scope.definitions.get(key, ())]
            lists += [scope.symbols[key].variables] if key in scope.symbols else []
            given = zip(next(filter(None, lists), ("t",)), arguments, strict=False)
            inner = {**ends, **{letter: tuple(_values(each, ends)) for letter, each in given}}
            return [(function, inner), *((each, ends) for each in arguments)]
        case syntax.Integral(body, variable, low, high):
            return [(body, put(variable, low, high)), (low, ends), (high, ends)]
        case syntax.AtPoint(_, body, approach):
            return [(body, put(approach.variable, approach.point)), (approach.point, ends)]
        case Relation(sides, approach=syntax.Approach(variable, point)):
            return [(side, put(variable, point)) for side in sides]
    return [(child, ends) for child in syntax.children(node)]


def _values(point: Node, ends: _Ends) -> list[Node]:
    """The extreme values of a point. If it is linear in what runs, they are among the corners."""
    letters = [letter for letter in ends if syntax.mentions(point, letter)]
    corners = list(product(*(ends[letter][:_MOST_TIMES] for letter in letters[:2])))
    is_bent = len(corners) > 1 and Linear.of(point) is None
    if is_bent or len(letters) > 2 or len(corners) >= _MOST_TIMES:
        return [_ANY]
    found = (rewriting.substituted(point, dict(zip(letters, c, strict=True))) for c in corners)
    return [form.tree() if (form := Linear.of(each)) else each for each in found]
