"""Read what happens at a peak: one-sided values, jumps, means and deltas."""

from collections.abc import Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.derivatives import T, X, differentiated
from peakonsym.claims.latex.formulas.layout import (
    Chain,
    FactorAndEnd,
    Item,
    Items,
    as_text,
    letters_in,
    run_of,
)
from peakonsym.claims.latex.formulas.names import Names, natural_count, pair_of_indices
from peakonsym.claims.latex.formulas.notations.calculus import built_in, without_side
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Approach, AtPoint, Call, Name, Node

_OPERATORS = {"⟨": "mean", "[": "jump"}
_NO_POINT = Name("the point of a delta")  # which is looked for once the whole product is read


def read_peak(reader: PartReader, items: Items, at: int) -> FactorAndEnd | None:
    """The factor that starts at `items[at]`, if it is in one of this module's notations."""
    item = items[at]
    bracket = next((each for each in items[at + 1 : at + 2] if each.is_bracket("(")), None)
    if item.is_bracket("⟨["):
        return _mean_or_jump(reader, item, bracket, at)
    if not item.is_name:
        return None
    if item.text == "delta" and (found := _delta(reader, item, bracket, at)):
        return found
    if bracket and (node := _one_sided(reader, item, bracket)):
        return reader.scripted(node, bracket), at + 2
    return None


def _one_sided(reader: PartReader, name: Item, bracket: Item) -> Node | None:
    """u_x(x_k^+), as a limit in the argument that has the side."""
    names, chains = reader.names, list(bracket.parts[0])
    if any(chain.relations for chain in chains):
        return None
    parted = [without_side(chain.sums[0], names) for chain in chains]
    if not (sided := [at for at, (_, side) in enumerate(parted) if side]):
        return None
    key = key_of(reader.name([name])[0])
    is_function = key in names.functions
    is_sum = len(chains[sided[0]].sums[0]) > 1
    if not is_function and not (names.knows(key) and (names.depends_on_time(key) or not is_sum)):
        return None  # a factor, as in a(b + 0)
    if len(sided) > 1:
        raise ReadError("only one argument can have a side", bracket.place)
    total, side = parted[sided[0]]
    point = reader.sum(total)
    if is_function:
        taken = {*letters_in([name, bracket]), *names.counts, *reader.bound, *reader.free}
        variable = Name(
            next(f"s{n or ''}" for n in range(len(taken) + 1) if f"s{n or ''}" not in taken)
        )
        chains[sided[0]] = as_text([Item("NAME", variable.name, bracket.place)])[0]
        body = reader.product([name, Item("OPEN", "(", bracket.place, (tuple(chains),))])
    else:
        body, variable = reader.product([name]), _implied_variable(names, point, bracket)
        if [reader.expression((chain,)) for chain in chains[1:]] not in ([], [T]) or sided != [0]:
            raise ReadError(f"{key[0]} is not defined as a function of these", bracket.place)
    return AtPoint("limit", body, Approach(variable, point, side), place=name.place)


def _implied_variable(names: Names, point: Node, bracket: Item) -> Name:
    """The variable of a name that is written with no arguments elsewhere."""
    is_time = isinstance(point, Name) and point.name.startswith("t") and point.name != "theta"
    if is_time or not names.knows(("x", 0)):
        return T
    if isinstance(point, syntax.Number) and len(bracket.parts[0]) == 1:
        advice = "Write both arguments, or \\lim."
        raise ambiguous("a limit in x", "a limit in t", advice, bracket.place)
    return X


def _mean_or_jump(
    reader: PartReader, item: Item, bracket: Item | None, at: int
) -> FactorAndEnd | None:
    """⟨f⟩(x_k), ⟨f⟩_{x_k} or ⟨f(x_k)⟩. Square brackets are a jump only around a single name."""
    names, operator = reader.names, _OPERATORS[item.text]
    lower = item.lower
    if operator == "jump" and not _is_jump(reader, item, bracket):
        return None
    if len(item.parts[0]) > 1:
        raise ReadError("cannot check an inner product; write it as an integral", item.place)
    body = reader.expression(item.parts[0])
    variable = _variable_of(body, names, item.place)
    body, points = _at_variable(body, variable, names)
    scripts, end = replace(item, lower=None), at + 1
    if lower:
        written = lower[0].sums
        if (
            len(lower) > 1
            or lower[0].signs not in ("", "=")
            or [*map(reader.sum, written[:-1])] not in ([], [variable])
        ):
            raise ReadError(f"cannot read the point of this {operator}", item.place)
        points.add(reader.sum(written[-1]))
    elif bracket and not points:
        point, *others = reader.entries(bracket.parts[0])
        if others not in ([], [T]) or isinstance(point, syntax.Add) or point in (variable, T):
            raise ReadError(f"cannot read the point of this {operator}", bracket.place)
        points, end = {point}, at + 2
    if len(points) > 1:
        raise ReadError(f"this {operator} is taken at several points", item.place)
    approach = Approach(variable, points.pop() if points else _NO_POINT)
    node = reader.scripted(AtPoint(operator, body, approach, place=item.place), scripts)
    return (reader.scripted(node, bracket) if bracket and end > at + 1 else node), end


def _is_jump(reader: PartReader, item: Item, bracket: Item | None) -> bool:
    """Square brackets around one function group nothing. Around more, they may only group it.

    In a scope with no kinks they do only that, unless they are around one name and have a point.
    """
    inside, lower, names = run_of(item.parts[0]), item.lower, reader.names
    if not names.has_kinks and not (len(inside) == 1 and (bracket or lower)):
        return False
    if len(inside) == 1 and inside[0].is_name:
        is_other = lower and (item.upper or len(lower) > 1 or lower[0].relations)
        is_derivative = lower and _is_variable(lower[0])
        return not (is_other or is_derivative) and _is_derivative_or_function(reader, inside[0])
    point = run_of(bracket.parts[0]) if bracket else ()
    is_point = len(point) == 1 and point[0].is_name and not point[0].upper and point[0].text != "t"
    is_value = len(inside) == 2 and inside[0].is_name and inside[1].is_bracket("(")
    is_point |= (
        is_value and "x" in reader.name([inside[0]])[2] and "x" not in letters_in(inside[1:])
    )
    if is_point and item.is_bare and names.has_kinks and names.knows(("x", 0)):
        advice = "Write [u_x](x_k) or one-sided values for a jump, and else round brackets."
        raise ambiguous("a jump at the point", "a value or a product", advice, item.place)
    return False


def _is_variable(script: Chain) -> bool:
    return all(each.is_bare and each.kind == "NAME" for each in run_of((script,)))


def _is_derivative_or_function(reader: PartReader, item: Item) -> bool:
    name, _, by, _ = reader.name([item])
    declared = reader.names.scope.symbols.get(key_of(name))
    is_field = declared is not None and declared.kind == "fields"
    return bool({*by} - {"t"}) or is_field or "x" in reader.names.functions.get(key_of(name), ())


def _parameters(node: Node, names: Names) -> tuple[str, ...]:
    """The names of the arguments of a function that is called here, or of its derivative."""
    if not isinstance(node, Call):
        return ()
    key = key_of(node.function)
    if derived := names.derivatives.get(key):
        return tuple(map(show, syntax.children(derived.sides[0])[1:]))
    return names.functions.get(key, ())


def _variable_of(body: Node, names: Names, place: Place) -> Name:
    """x, or else the first argument of the functions in a mean or a jump."""
    found = [[*(p for p in _parameters(part, names) if p != "t")] for part in syntax.walk(body)]
    firsts = {"x" if "x" in letters else letters[0] for letters in found if letters}
    if len(firsts) > 1 or not (firsts or names.knows(("x", 0))):
        message = "cannot tell the variable; a mean or a jump is of a function of x, at a point"
        raise ReadError(message, place)
    return Name(min(firsts, default="x"), place=place)


def _at_variable(body: Node, variable: Name, names: Names) -> tuple[Node, set[Node]]:
    """The body with the variable in place of the points at which its functions are taken."""
    points: set[Node] = set()
    has_variable = syntax.mentions(body, variable.name)

    def moved(node: Node) -> Node:
        if not isinstance(node, Call) or variable.name not in (letters := _parameters(node, names)):
            return node
        at, arguments = letters.index(variable.name), list(node.arguments)
        points.update(arguments[at : at + 1])
        arguments[at : at + 1] = [variable]
        return replace(node, arguments=tuple(arguments))

    return (body if has_variable else rewriting.rewritten(body, moved)), points


def at_deltas(side: Node) -> Node:
    """A mean or a jump with no point is taken at the point of the delta that it multiplies."""

    def placed(node: Node) -> Node:
        factors = node.factors if isinstance(node, syntax.Multiply) else ()
        deltas = [f for f in factors if isinstance(f, Call) and f.function == Name("dirac")]
        match deltas:
            case [Call(_, (syntax.Add((Name() as variable, syntax.Negative(point))),))]:
                waiting, found = Approach(variable, _NO_POINT), Approach(variable, point)
                return rewriting.rewritten(node, lambda part: found if part == waiting else part)
        return node

    if _NO_POINT not in syntax.walk(side):
        return side
    for part in syntax.walk(side := rewriting.rewritten(side, placed)):
        if isinstance(part, AtPoint) and part.approach.point == _NO_POINT:
            advice = "write its point after it, as in (x_k), unless it multiplies \\delta(x - x_k)"
            raise ReadError(
                f"cannot tell where this {part.operator} is taken; {advice}", part.place
            )
    return side


def _delta(reader: PartReader, item: Item, bracket: Item | None, at: int) -> FactorAndEnd | None:
    """Kronecker's and Dirac's deltas, unless the letter has a meaning with such scripts."""
    names, place, lower = reader.names, item.place, item.lower
    if names.letter(item) != "delta" or names.knows(("delta", 0)):
        return None
    if lower and (item.upper or names.has_own("delta")):
        return None
    plain = replace(item, lower=None, dots=0)
    if lower and natural_count(lower) == 2 and not item.dots:
        indices = map(reader.expression, pair_of_indices(item))
        return built_in(names, "kronecker", *indices, place=place), at + 1
    if (item.dots and not item.primed) or item.upper or item.factorial:
        return None
    if lower:
        point = reader.expression(lower)
        if not (isinstance(point, Name) and point.indices and names.knows(key_of(point))):
            return None
        variable: Node = reader.variables[-1] if reader.variables else replace(X, place=place)
        if bracket and len(run_of(bracket.parts[0])) == 1:
            variable = reader.core(bracket)
        else:
            bracket = None
        argument = syntax.add([variable, syntax.Negative(point)])
    elif bracket and len(bracket.parts[0]) == 1:
        argument = reader.core(bracket)
    else:
        return None
    node = built_in(names, "dirac", argument, place=place)
    if item.dots:
        node = differentiated(
            node, [_delta_variable(argument, reader.variables)] * item.dots, place
        )
    return reader.scripted(node, bracket or plain), at + 1 + bool(bracket)


def _delta_variable(argument: Node, variables: Sequence[Name]) -> Name:
    """The x of δ'(x - a), by which the derivative is that of δ itself."""
    first, *others = argument.terms if isinstance(argument, syntax.Add) else (argument,)
    is_alone = not any(first in syntax.walk(other) for other in others)
    if isinstance(first, Name) and first in (X, *variables) and is_alone:
        return first
    message = "a derivative of a delta is read only as in \\delta'(x - a)"
    raise ReadError(message, argument.place)
