"""An author's formulas as LaTeX, which `peakonsym check` can read back."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.claims.binding.names import Use
from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.export.latex import statements
from peakonsym.export.latex.displays import ROOM, Row, display, in_lines_of
from peakonsym.export.latex.document import fill_template
from peakonsym.export.latex.notation import Notation
from peakonsym.export.latex.printer import Printer
from peakonsym.export.latex.scopes import scope_words
from peakonsym.export.order import At, Named, split_name
from peakonsym.export.own.formulas import OwnFormulas
from peakonsym.export.own.general import general_form
from peakonsym.export.own.header import header
from peakonsym.export.own.request import Checked, OwnExport, Source
from peakonsym.export.text import one_line, wrapped
from peakonsym.language import syntax
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, Key, key_of
from peakonsym.language.syntax import Name, Node
from peakonsym.language.typesetting import TreeTypesetter

_LONGEST_REREAD = 100_000  # characters

Ranges = dict[str, tuple[int, int]]


def own_latex(export: OwnExport, formulas: OwnFormulas, checked: Checked) -> str:
    """If a product such as q (t + 1) could be taken for a value, all such products get a dot."""
    text = _document(export, formulas, checked, is_dotted=False)
    is_doubtful = len(text) <= _LONGEST_REREAD and read_latex(text).errors
    return _document(export, formulas, checked, is_dotted=True) if is_doubtful else text


def _document(export: OwnExport, formulas: OwnFormulas, checked: Checked, is_dotted: bool) -> str:
    options, source = export.options, formulas.source
    printer, typesetter = printers(source, is_dotted)
    exported = [left for members in formulas.members.values() for left in members]
    in_odes = sympy.Tuple(*formulas.odes.values()).atoms(Named, AppliedUndef)
    needed, general, ranges = _parts(formulas, [*exported, *in_odes], exported, options.expand)
    others = [left for left in needed if left not in exported]
    others = [left for left in others if options.expand or not _is_derivative(left)]

    def row(left: Expr, right: Expr) -> Row:
        return Row(printer(left), (printer.box(right),))

    def shown(part: str, rows: Sequence[Row], end: str) -> str:
        grids, label = in_lines_of(rows, 2), options.label(export.name, part)
        room = ROOM[options.columns]
        return display(
            rows, room, grids=grids * (len(rows) == 2 or part == "odes"), label=label, end=end
        ).tex

    solution = [
        row(At(left, *at) if (at := formulas.variables(left)) else left, formulas.definitions[left])
        for left in exported
    ]
    written = sorted((left for left in others if _key(left) not in general), key=_place)
    sums = [Row(typesetter(left), (typesetter.box(right),)) for left, right in general.values()]
    sums += [row(left, formulas.definitions[left]) for left in written]
    flow = formulas.train.flow if formulas.train else {}
    moving = formulas.train and not formulas.leaves(exported).isdisjoint(flow)
    time = statements.residue_rows(printer, formulas.train) if formulas.train and moving else []
    declared = [each.name for each in sorted(source.scope.setting.symbols, key=lambda e: e.place)]
    lefts = sorted(
        formulas.odes, key=lambda e: (declared.index(split_name(_key(e)[0])[0]), _place(e))
    )
    odes = [row(left, formulas.odes[left]) for left in lefts]
    return fill_template(
        "own.tex.jinja",
        options=options,
        header=commented(header(export, source, checked, formulas)),
        command=one_line(export.command),
        opening=_opening(source, formulas, typesetter),
        scope=[*scope_comments(source, ranges, formulas.claim.definitions)],
        solution=shown("solution", solution, "," if sums else "."),
        sums=sums and shown("sums", sums, "."),
        ranges=[
            f"{index} = {low}" if low == high else rf"{low} \le {index} \le {high}"
            for index, (low, high) in sorted(ranges.items())
        ],
        has_subsets=any(r"\binom" in each.right for each in sums),
        has_derivatives=any(map(_is_derivative, [*needed, *formulas.leaves(exported)])),
        odes=odes and shown("odes", odes, "."),
        time=time and shown("time", time, "."),
    )


def _opening(source: Source, formulas: OwnFormulas, typesetter: TreeTypesetter) -> str:
    """The assumptions are stated if the simplified formulas may hold only under them."""
    stated = [f"N = {source.n}"] * bool(source.n)
    for each in source.scope.assumptions if formulas.uses_assumptions else ():
        stated.append(typesetter(each.statement).replace(r", \quad ", r"$ for $", 1))
    return f"For ${'$, and $'.join(stated)}$," if stated else "We have"


def _parts(
    formulas: OwnFormulas, wanted: list[Expr], exported: list[Expr], expand: bool
) -> tuple[list[Expr], dict[Key, tuple[Node, Node]], Ranges]:
    """The definitions to state, and the general forms that state some of them.

    A general form is not simplified, so it needs every member of the families that it names.
    """
    needed = formulas.needed(wanted)
    others = [left for left in needed if left not in exported and not _is_derivative(left)]
    general, ranges = ({}, {}) if expand else _general_forms(formulas, others)
    named = {key_of(name) for _, right in general.values() for name in syntax.free_names(right)}
    if more := [
        left for left in formulas.definitions if _key(left) in named and left not in needed
    ]:
        return _parts(formulas, [*wanted, *more], exported, expand)
    return needed, general, ranges


def _general_forms(
    formulas: OwnFormulas, lefts: Sequence[Expr]
) -> tuple[dict[Key, tuple[Node, Node]], Ranges]:
    """The definitions that one formula states for all their members, and each index's range."""
    forms: dict[Key, tuple[Node, Node]] = {}
    ranges, cases, scope = Ranges(), {}, formulas.source.scope
    for key in dict.fromkeys(map(_key, reversed(lefts))):
        definitions = scope.definitions.get(key, [])
        if len(definitions) == 1 and (right := general_form(definitions[0], formulas.source)):
            forms[key], cases[key] = (definitions[0].head, right), definitions[0]
    for left in (left for left in lefts if _key(left) in forms):
        for index, value in zip(cases[_key(left)].variables, map(int, left.args[2:]), strict=True):
            low, high = ranges.get(index, (value, value))
            ranges[index] = min(low, value), max(high, value)
    # A general form must have a value throughout the ranges, and use no name that is left out.
    named = {key_of(name) for _, right in forms.values() for name in syntax.free_names(right)}
    is_closed = named & scope.definitions.keys() <= {*map(_key, formulas.definitions)}
    try:
        for (name, _), case in cases.items():
            spans = [range(ranges[index][0], ranges[index][1] + 1) for index in case.variables]
            for indices in product(*spans):
                formulas.binder.lookup.value_of(Use(name, tuple(map(S, indices))), case.head)
    except InputError:
        return {}, {}
    return (forms, ranges) if is_closed else ({}, {})


def _key(left: Expr) -> Key:
    return (left.args[0].name, len(left.args) - 2) if isinstance(left, Named) else ("", 0)


def _is_derivative(left: Expr) -> bool:
    return bool(split_name(_key(left)[0])[1])


def _place(left: Expr) -> tuple[object, ...]:
    """By name, and then by rising indices."""
    if isinstance(left, Named):
        return 0, left.args[0].name, *left.args[2:]
    return 1, left.func.__name__, *left.args


def printers(source: Source, is_dotted: bool) -> tuple[Printer, TreeTypesetter]:
    """One for SymPy's trees and one for syntax trees, which write the file's names alike."""
    scope = source.scope
    known = {*scope.symbols, *scope.definitions, *scope.builtins}
    printer = Printer(Notation(own=known, has_dots=not scope.setting.has_fields), is_dotted)
    return printer, TreeTypesetter(printer.own, {name for name, _ in known}, is_dotted)


def commented(paragraphs: Iterable[tuple[int, str]]) -> list[str]:
    return [wrapped("- " * is_item + text, "% ", 2 * is_item) for is_item, text in paragraphs]


def scope_comments(source: Source, ranges: Ranges, cases: Iterable[Definition]) -> Iterator[str]:
    """The comments that tell `check` the file's declarations, these cases and the assumptions."""
    setting = source.scope.setting
    words = scope_words(setting)
    yield " ".join(words + [f"{index}={low}..{high}" for index, (low, high) in ranges.items()])
    for each in sorted(setting.symbols, key=lambda each: each.place):
        yield f"with {each.kind}: {show(Name(each.name, each.extents))}"
    yield from (f"with {case.text}" for case in sorted(cases, key=lambda one: one.location.line))
    yield from (f"with assume: {each.text}" for each in source.scope.assumptions)
