"""An author's definitions for every N, typeset as they stand.

The displays are themselves the definitions for `peakonsym check`, and comments repeat the file's
claims. So a check of the export proves those claims about the formulas as they are printed.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.export.latex.displays import ROOM, Row, display
from peakonsym.export.latex.document import fill_template
from peakonsym.export.order import derived_name
from peakonsym.export.own.header import header
from peakonsym.export.own.latex import commented, printers, scope_comments
from peakonsym.export.own.request import Checked, OwnExport, Source
from peakonsym.export.text import one_line
from peakonsym.language import syntax
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, key_of
from peakonsym.language.typesetting import TreeTypesetter


def every_n_latex(export: OwnExport, source: Source, checked: Checked) -> str:
    """If a manuscript cannot say what a display does, comments give all the definitions.

    That is so if one case of a name overrides another.
    """
    cases = source.scope.reachable([*map(key_of, source.names)])
    has_overrides = len({case.key for case in cases}) < len(cases)
    for is_dotted in () if has_overrides else (False, True):
        if not read_latex(text := _document(export, source, checked, is_dotted, "assume")).errors:
            return text
    return _document(export, source, checked, False, "skip")


def _document(
    export: OwnExport, source: Source, checked: Checked, is_dotted: bool, role: str
) -> str:
    options, scope, keys = export.options, source.scope, [*map(key_of, source.names)]
    typesetter = printers(source, is_dotted)[1]
    cases = sorted(scope.reachable(keys), key=lambda case: case.location.line)
    solution = [case for key in keys for case in cases if case.key == key]
    parts = [case for case in cases[::-1] if case.key not in keys and not case.order]
    odes = [case for case in cases if case.order]
    claims = [  # those that mean the same under the definitions of this export
        claim
        for claim, n in source.checks
        if n == source.n
        and claim.assumptions == tuple(scope.assumptions)
        and claim.setting.symbols <= scope.setting.symbols
        and all(case in scope.cases(case.key) for case in claim.definitions)
    ]
    printed = {*solution, *parts} if role == "assume" else set()
    others = {*cases, *(case for claim in claims for case in claim.definitions)} - printed

    def shown(part: str, chosen: Sequence[Definition], end: str, role: str) -> str:
        """A range holds for a whole display, so each change of range starts a new one."""
        rows = (_row(case, typesetter) for case in chosen)
        groups = [[*group] for _, group in groupby(rows, key=lambda row: row.remark)]
        texts = []
        for at, group in enumerate(groups, start=1):
            label = options.label(export.name, part if at == 1 else f"{part}-{at}")
            ending = end if at == len(groups) else ","
            group[:-1] = [replace(row, remark="") for row in group[:-1]]
            texts += [
                f"% peakonsym: {role}",
                display(group, ROOM[options.columns], label=label, end=ending).tex,
            ]
        return "\n".join(texts)

    stated = (f"claim {show(claim.statement)}" for claim in claims)
    nodes = [node for case in cases for node in syntax.walk(case.body)]
    return fill_template(
        "own.tex.jinja",
        options=options,
        header=commented(header(export, source, checked, None)),
        command=one_line(export.command),
        opening="For every $N$,",
        scope=[*scope_comments(source, {}, others), *stated],
        solution=shown("solution", solution, "," if parts else ".", role),
        sums=shown("sums", parts, ".", role),
        ranges=[],
        has_subsets=any(isinstance(node, syntax.Subsets) and node.size for node in nodes),
        has_derivatives=False,
        odes=shown("odes", odes, ".", "skip"),
        time="",
    )


def _row(case: Definition, typesetter: TreeTypesetter) -> Row:
    name = case.head.name
    for at in range(case.order):
        name = derived_name(name, "x" if at < case.in_x else "t")
    left: syntax.Node = syntax.Name(name, case.head.indices)
    if case.arguments:
        left = syntax.Call(
            syntax.Name(name, case.head.indices), tuple(map(syntax.Name, case.arguments))
        )
    remark = ", \\ ".join(map(typesetter, (*case.ranges, *case.conditions)))
    return Row(typesetter(left), (typesetter.box(case.body),), remark and f"({remark})")
