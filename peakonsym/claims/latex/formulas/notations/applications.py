"""Read a name together with a round bracket after it: a value, a time, or just a factor."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from peakonsym.claims.latex.formulas import ellipses, rewriting
from peakonsym.claims.latex.formulas.derivatives import T, differentiated, is_operator
from peakonsym.claims.latex.formulas.hidden_braces import is_time
from peakonsym.claims.latex.formulas.layout import FactorAndEnd, Item, Items, letters_in, run_of
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO, shifted
from peakonsym.claims.latex.formulas.names import ListFunction, Names, is_number
from peakonsym.claims.latex.formulas.part_reader import PartReader
from peakonsym.claims.latex.formulas.rewriting import either
from peakonsym.claims.latex.formulas.time_dependence import could_be_time, moves
from peakonsym.language import syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Call, Name, Node, Power, Relation, call, multiply

TIME_ADVICE = (
    "Write \\cdot for a product, or list the letter as factors=... in the scope comment; "
    "only a function of time takes (t) or (0)."
)
_VALUE_ADVICE = "Write \\cdot for a product. A function needs a definition, such as f(z) = ..."


def read_name(reader: PartReader, items: Items, at: int) -> FactorAndEnd:
    item, names = items[at], reader.names
    name, scripts, by, at = reader.name(items, at)
    following = items[at] if at < len(items) and items[at].is_bracket("(") else None
    following = None if following and is_operator(following) else following
    if name == Name("e") and (item.kind == "WORD" or not names.knows(("e", 0))):
        exponent = reader.expression(scripts.upper) if scripts.upper else ONE
        power: Node = call("exp", exponent, place=name.place)
        power = differentiated(power, [Name(letter, place=name.place) for letter in by], name.place)
        return reader.scripted(power, replace(scripts, upper=None)), at
    _check_letter(item, name, names, acts=at < len(items) and items[at].kind != "TIMES")
    _check_superscript(reader, name, scripts)
    is_pair = len(name.indices) == 2 and name.name not in names.set_functions
    if is_pair and not names.knows(key_of(name)) and names.knows((name.name, 0)):
        return _entry(reader, name, scripts, following), at + _takes(names, name, following)
    key, variables = key_of(name), [Name(letter, place=name.place) for letter in by]
    names.note_partial(variables, name.place)
    if key in names.functions or key in names.of_lists:
        value = _value(reader, name, scripts, variables, following)
        node = reader.scripted(value, replace(scripts, dots=0))
        is_inverse = node == Power(value, syntax.Negative(ONE))
        if is_inverse and following and name.name not in names.matrices:
            raise ambiguous(show(node), f"the inverse of {name.name}", "Use \\frac.", name.place)
        return (reader.scripted(node, following), at + 1) if following else (node, at)
    node = differentiated(name, variables, name.place)
    if following and _repeats_arguments(reader, name, following):
        return reader.scripted(reader.scripted(node, scripts), following), at + 1
    if (
        following
        and is_time(following)
        and (key, names.scope.setting.equation) == (("c", 0), "mch")
    ):
        value = call("at", reader.scripted(node, scripts), reader.core(following), place=name.place)
        return reader.scripted(value, following), at + 1  # the survey writes this constant as c(t)
    if scripts.primed:
        reader.scripted(node, scripts)
    if not following or (time := _time(reader, name, following, bool(by or scripts.dots))) is None:
        return reader.scripted(node, scripts), at
    if scripts.dots or by:
        node = differentiated(node, [T] * scripts.dots, name.place)
        node = node if time == T else call("at", node, time, place=name.place)
    else:
        node = Call(name, (time,), place=name.place)
    return reader.scripted(reader.scripted(node, replace(scripts, dots=0)), following), at + 1


def _takes(names: Names, entry: Name, bracket: Item | None) -> bool:
    """Whether the bracket after an entry of a matrix holds the matrix's arguments."""
    return bracket is not None and ((entry.name, 0) in names.functions or is_time(bracket))


def _entry(reader: PartReader, name: Name, scripts: Item, bracket: Item | None) -> Node:
    """L_{ij}, where only the matrix L has a meaning."""
    whole = Item("NAME", scripts.text, name.place)
    taken = [bracket] if bracket and _takes(reader.names, name, bracket) else []
    matrix = reader.product([whole, *(replace(each, upper=None) for each in taken)])
    node = reader.scripted(call("entry", matrix, *name.indices, place=name.place), scripts)
    return reader.scripted(node, taken[0]) if taken else node


def _check_letter(item: Item, name: Name, names: Names, acts: bool) -> None:
    """Some signs look like letters, and are never numbers."""
    key = key_of(name)
    if item.text == "partial" or ((item.kind, item.text) == ("WORD", "d") and not item.lower):
        sign = "\\partial" if item.text == "partial" else "an upright d"
        raise ReadError(f"{sign} can be read only in a derivative, such as dx/dt", item.place)
    if (item.kind, item.text) == ("WORD", "inf") and not names.knows(key):
        message = "cannot check infinity, except as the point of a limit or an end of an integral"
        raise ReadError(message, item.place)
    if (item.kind, item.text) == ("WORD", "side") and not names.knows(key):
        raise ReadError("syntax error: this sign has no term after it", item.place)
    if item.kind == "WORD" and item.text == "const":
        raise ReadError("const can be read only as a whole side of an equality", item.place)
    if item.kind == "NAMED" or (item.kind == "WORD" and len(item.text) > 1 and acts):
        names.operators.add(name.name)
    is_factor = key in names.scope.symbols or (acts and names.knows(key))
    if item.kind == "NAMED" and key not in names.functions and is_factor:
        raise ReadError(f"{name.name} is an operator, so it cannot be a factor", item.place)


def _check_superscript(reader: PartReader, name: Name, scripts: Item) -> None:
    names, key = reader.names, key_of(name)
    timed = names.depends_on_time(key)
    could_be_label = name != T and (timed or key not in names.builtins)
    if is_number(scripts.upper, "0") and could_be_label and not reader.beside_dots:
        start = show(replace(name, name=f"{name.name}0"))
        advice = (
            f"For a value at t = 0, add `% peakonsym: with {start} := {show(name)}(0)`."
            if timed
            else f"For a label, declare or define {start}."
        )
        readings = f"{show(name)}^0, a power, which is 1", "a label, as for the value at t = 0"
        raise ambiguous(*readings, advice, name.place)
    match run_of(scripts.upper):
        case (Item("OPEN", "(") as bracket,) if timed or len(run_of(bracket.parts[0])) == 1:
            label = reader.expression(bracket.parts[0])
            labelled = f"{show(name)} with the label {show(label)}, which is not defined"
            advice = "Write a power without the brackets."
            raise ambiguous(show(Power(name, label)), labelled, advice, bracket.place)


def _repeats_arguments(reader: PartReader, name: Name, bracket: Item) -> bool:
    """Whether a bracket only recalls what a name depends on, as in u(x, t) or H(q_1, ..., q_N)."""
    names, key = reader.names, key_of(name)
    letters = sorted("".join(part.text for part in run_of((chain,))) for chain in bracket.parts[0])
    if names.scope.setting.has_fields and letters in (["x"], ["t", "x"]):
        is_space = all(item.is_bare for chain in bracket.parts[0] for item in run_of((chain,)))
        declared = names.scope.symbols.get(key)
        return is_space and (declared.kind == "fields" if declared else key[0] in names.timed)
    if key not in names.written_with:
        return False
    inside = [term.items for chain in bracket.parts[0] for term in chain.sums[0]]
    is_plain = not any("(" in letters_in(items) for items in inside)
    return is_plain and reader.entries(bracket.parts[0]) == names.written_with[key]


def _time(reader: PartReader, name: Name, bracket: Item, is_derivative: bool) -> Node | None:
    """The time in `a_1(0)`, or None if the bracket is a factor, as in `a_1(x + y)`."""
    names, key = reader.names, key_of(name)
    is_index = not name.indices and (name.name in (*reader.bound, *names.indices, *reader.free))
    if len(bracket.parts[0]) > 1:
        if bracket.upper:
            return None  # a vector, as in (p, q)^T
        entries = reader.entries(bracket.parts[0])
        raise _no_function(Call(name, entries), names, bracket)
    inside = reader.preview(bracket.parts[0])
    timed = names.depends_on_time(key) and name != T
    in_space = timed and names.scope.setting.has_fields
    value, product = Call(name, (inside,), place=name.place), multiply([name, inside])
    if not names.knows(key) and not is_index:
        reader.bracketed.add(key)
    if name.name in names.factors and inside not in (T, ZERO):
        return None
    if timed and not in_space and inside in reader.variables:
        return inside
    if inside in (T, ZERO):
        if (timed and not (in_space and inside != T)) or not names.knows(key):
            return inside
        raise either(value, product, bracket.place, TIME_ADVICE)
    is_point = in_space and syntax.mentions(inside, "x") and not moves(inside, names, by_t=False)
    if is_point or (timed and could_be_time(inside, names)):
        raise either(value, product, bracket.place, TIME_ADVICE)
    is_own = key not in names.builtins and not is_index
    if isinstance(inside, Name | syntax.Number):  # a factor would need no brackets
        is_grouped = bracket.upper and (not is_own or getattr(inside, "indices", ()))
        looks_applied = not is_grouped or (is_own and name.name in names.applied)
    else:
        looks_applied = is_own and not is_derivative and name.name in names.applied
    if looks_applied and names.knows(key):
        raise either(value, product, bracket.place, _VALUE_ADVICE)
    return None


def _no_function(value: Call, names: Names, bracket: Item) -> ReadError:
    name = value.function
    if name.name in ("O", "o") or not names.knows(key_of(name)):
        return names.scope.unknown(name)
    return ReadError(f"{show(name)} is not defined as a function of these arguments", bracket.place)


def _value(
    reader: PartReader, name: Name, scripts: Item, variables: list[Name], bracket: Item | None
) -> Node:
    """A function of arguments. Without a bracket, they are the letters of its definition."""
    names, key, place = reader.names, key_of(name), name.place
    given = reader.entries(bracket.parts[0]) if bracket else ()
    if key in names.of_lists:
        if variables or scripts.dots:
            raise ReadError(f"cannot read a derivative of {name.name}", place)
        return _of_list(names.of_lists[key], name, given)
    parameters = names.functions[key]
    arguments = list(given) if bracket else [Name(each, place=place) for each in parameters]
    if len(arguments) + 1 == len(parameters) and "t" in parameters and T not in arguments:
        arguments.insert(parameters.index("t"), T)
    elif len(arguments) == len(parameters) + 1 and "t" not in parameters and T in arguments:
        arguments.remove(T)
    reader.note_use(
        name,
        bracket if len(given) == 1 and isinstance(given[0], syntax.Add) else None,
        bare=not bracket,
    )
    if scripts.dots and not scripts.primed and key in names.scope.symbols and "t" not in parameters:
        readings = (
            f"the derivative of {name.name} by its argument",
            "the derivative of its value in t",
        )
        raise ambiguous(*readings, "Write a prime, or d/dt.", place)
    if scripts.primed and scripts.dots:
        if len(parameters) > 1:
            first, second = (f"the derivative by {each}" for each in parameters[:2])
            raise ambiguous(first, second, "Write a subscript, or \\partial.", place)
        variables = [*variables, *[Name(parameters[0], place=place)] * scripts.dots]
    dots = [] if scripts.primed else [T] * scripts.dots
    changed = {
        letter: argument
        for letter, argument in zip(parameters, arguments, strict=False)
        if argument != Name(letter)
    }
    is_carried = any(moves(value, names) for letter, value in changed.items() if letter != "t")
    if dots and is_carried and ("t" in parameters or names.depends_on_time(key)):
        readings = "the derivative along the motion", "the derivative with the arguments fixed"
        raise ambiguous(*readings, "Write d/dt for the first.", place)
    if "t" in changed:  # a dot is taken before the time is put in
        variables, dots = [*variables, *dots], []
    return differentiated(_partial_value(names, name, variables, arguments), dots, place)


def _partial_value(
    names: Names, name: Name, variables: Sequence[Name], arguments: Sequence[Node]
) -> Node:
    """A derivative by a function's own arguments, taken before they are given their values."""
    parameters, place = names.functions[key_of(name)], name.place
    own = tuple(Name(each, place=place) for each in parameters)
    if not variables or tuple(arguments) == own:
        return differentiated(Call(name, tuple(arguments), place=place), variables, place)
    indices = tuple(Name(f"index{at}") for at, _ in enumerate(name.indices))
    general = replace(name, indices=indices)
    orders = "".join(each.name * len([*run]) for each, run in groupby(variables))
    derived = replace(general, name=f"{name.name}_{orders}")
    body = differentiated(Call(general, own, place=place), variables, place)
    definition = Relation((Call(derived, own, place=place), body), defines=True, place=place)
    names.derivatives.setdefault(key_of(derived), definition)
    return Call(replace(derived, indices=name.indices), tuple(arguments), place=place)


def _of_list(function: ListFunction, name: Name, given: Sequence[Node]) -> Node:
    """The right side of F(z_1, ..., z_k), with the entries of a list in place of the z."""
    if (pattern := ellipses.listed(given)) is None or pattern.length is None:
        raise ReadError(f"{name.name} takes a list, such as (z_1, \\dots, z_k)", name.place)
    hidden = rewriting.letters(*given) - {function.size}
    body = rewriting.substituted(function.body(), {letter: Name(letter) for letter in hidden})
    body = rewriting.substituted(body, {function.size: pattern.length.tree()})

    def entry(node: Node) -> Node:
        if isinstance(node, Name) and key_of(node) == (function.letter, 1):
            position = syntax.add([node.indices[0], shifted(pattern.span.low, -1)])
            return pattern.at(position)[0]
        return node

    return rewriting.bounded(rewriting.rewritten(body, entry))
