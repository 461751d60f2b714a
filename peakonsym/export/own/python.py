"""An author's formulas as a Python module, with one function for each name."""

import keyword
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from peakonsym.equations.symbols import x
from peakonsym.export.listing import variable
from peakonsym.export.order import Named, split_name, undifferentiated
from peakonsym.export.own.formulas import OwnFormulas
from peakonsym.export.own.header import header
from peakonsym.export.own.request import Checked, OwnExport
from peakonsym.export.python.plain import arithmetic
from peakonsym.export.python.printer import FUNCTIONS, assignment, packed
from peakonsym.export.text import fill
from peakonsym.language.settings import KINDS

# The names that the module itself uses. An author's name never contains an underscore.
_TAKEN = {
    *FUNCTIONS,
    "abs",
    "decimal",
    "functools",
    "getattr",
    "map",
    "np",
    "one",
    "types",
    "float",
}
_TAKEN |= {"FloatingPointError", "OverflowError", "staticmethod"}
_ONE = Symbol("one", positive=True)
_BRACKETED = sympy.Function("")  # keeps SymPy from taking the root of each factor by itself


@dataclass(frozen=True)
class _Parameter:
    """`members` is a tuple for a list, in the order of the indices."""

    members: tuple[Expr, ...] | Expr
    meaning: str


def own_python(export: OwnExport, formulas: OwnFormulas, checked: Checked) -> str:
    parameters = _parameters(formulas)
    leaves = formulas.leaves([*formulas.definitions])
    members = sympy.flatten(each.members for each in parameters.values())
    names = {each: _variable(each) for each in (*members, *leaves, *formulas.definitions)}
    functions = [_function(name, formulas, parameters, names) for name in formulas.members]
    everything = [line for function in functions for line in function["lines"]]
    for function in functions:  # Each fetches all the functions, so that one helper serves them.
        function |= arithmetic(everything, function["variables"], function["needed"], names)
    lists = {name: each.members for name, each in parameters.items()}
    return fill(
        "peakonsym.export.python",
        "own.py.j2",
        header=[*header(export, formulas.source, checked, formulas)],
        command=export.command,
        plain=export.plain,
        parameters=parameters,
        definitions=functions,
        packed=packed,
        **arithmetic(everything, [], lists, names),
    )


def identifier(name: str) -> str:
    """
    >>> [identifier(name) for name in ("lambda", "end", "int", "np")]
    ['lambda_', 'end', 'int', 'np_']
    """
    return name + "_" * (keyword.iskeyword(name) or name in _TAKEN)


def _function(
    name: str, formulas: OwnFormulas, parameters: dict[str, _Parameter], names: dict[Expr, str]
) -> dict[str, Any]:
    lefts = formulas.members[name]
    leaves, train = formulas.leaves(lefts), formulas.train
    later = {a: at for a, at in train.advanced().items() if a in leaves} if train else {}
    leaves |= sympy.Tuple(*later.values()).free_symbols
    steps = [
        *later.items(),
        *((left, formulas.definitions[left]) for left in formulas.needed(lefts)),
    ]
    steps = [(left, _exactly(right)) for left, right in steps]
    needed = {
        key: each.members
        for key, each in parameters.items()
        if not leaves.isdisjoint(sympy.flatten([each.members]))
    }
    has_one = any(right.has(_ONE) for _, right in steps)
    arguments = ["x"] * (formulas.binder.names.has_space and formulas.convert(x) in leaves) + ["t"]
    return {
        "name": identifier(name),
        "arguments": arguments,
        "keywords": [key + "=None" * (key not in needed) for key in parameters],
        "has_one": has_one,
        "lines": [assignment(names[left], right, names) for left, right in steps],
        "results": [names[left] for left in lefts],
        "shape": formulas.shapes[name],
        "needed": needed,
        "variables": arguments + ["one"] * has_one,
    }


def _parameters(formulas: OwnFormulas) -> dict[str, _Parameter]:
    """Every declared name, and the parameters of a built-in equation, under its keyword."""
    parameters = {}
    for key, symbols in formulas.train.parameters.items() if formulas.train else ():
        residues = set(sympy.flatten([symbols])) & formulas.train.flow.keys()  # type: ignore[union-attr]
        meaning = "a residue at t = 0" if residues else "as in the modules of the equation"
        parameters[key] = _Parameter(symbols, meaning)
    binder, leaves = formulas.binder, formulas.leaves([*formulas.definitions])
    variables = ["t", *["x"] * binder.names.has_space]
    for (name, count), entries in binder.names.declared.items():
        spans = ([binder.indexer.span(extent, {}) for extent in entry.extents] for entry in entries)
        places = sorted({place for span in spans for place in product(*span)})
        symbols = (binder.unknowns.symbol(name, tuple(map(S, place))) for place in places)
        members = tuple(map(formulas.convert, symbols))
        if (name in variables and not count) or not members:
            continue
        meaning = KINDS[entries[0].kind] + ", by its value at t" * entries[0].moves
        if count:
            first, last = (f"{name}[{', '.join(map(str, places[at]))}]" for at in (0, -1))
            meaning = f"{first} to {last}, each {meaning}" if places[1:] else f"{first}, {meaning}"
        key = identifier(name)
        while key in parameters or key in variables:
            key += "_"
        parameters[key] = _Parameter(members if count else members[0], meaning)
        own = (leaf for leaf in leaves if undifferentiated(leaf) in members and leaf not in members)
        for derived in sorted({leaf.args[0].name for leaf in own}):
            rates = tuple(Named(Symbol(derived), *each.args[1:]) for each in members)
            by = split_name(derived)[1]
            meaning = f"the derivative of {key} by {', '.join(by)}"
            parameters[f"{name}_{by}"] = _Parameter(rates if count else rates[0], meaning)
    return parameters


def _variable(left: Expr) -> str:
    if not isinstance(left, Named):
        return left.name if left.is_Symbol else variable(left)
    name, _, *indices = left.args
    stem, by = split_name(name.name)
    parts = [*(str(index).replace("-", "m") for index in indices), *[by] * bool(by)]
    return "_".join([stem, *parts]) if parts else identifier(stem)


def _exactly(value: Expr) -> Expr:
    """The value with its constants made from `one`, which has the type of the arguments.

    Python would round 1 / 3 and pi to floats, and NumPy has no logarithm of a very large integer.
    """
    if value is S.Pi or value is S.Exp1:
        return 4 * sympy.atan(_ONE) if value is S.Pi else sympy.exp(_ONE)
    if value.is_Rational:
        if max(abs(value.p), value.q) > 2**53:
            return _BRACKETED(value * _ONE)
        return value if value.is_Integer else value * _ONE
    if isinstance(value, Named) or not value.args or not value.has(sympy.Rational, S.Pi, S.Exp1):
        return value
    parts = [_exactly(part) for part in value.args]
    if value.is_Mul and value.args[0].is_Rational:
        parts[0] = value.args[0] if value.free_symbols else parts[0]
    if value.is_Pow and abs(value.exp) == S.Half:
        parts[1] = value.exp
    if value.is_Add or value.is_Mul or value.is_Pow:
        return value.func(*parts)
    return value.func(*parts, evaluate=False)
