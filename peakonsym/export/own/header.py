"""What the header of an author's export says: what was checked, and under which assumptions."""

from collections.abc import Iterator

from peakonsym.export.own.formulas import OwnFormulas
from peakonsym.export.own.request import Checked, OwnExport, Source
from peakonsym.export.subject import SURVEY
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, key_of
from peakonsym.language.settings import KINDS
from peakonsym.language.syntax import Name


def header(
    export: OwnExport, source: Source, checked: Checked, formulas: OwnFormulas | None
) -> Iterator[tuple[int, str]]:
    """Each paragraph, with 1 if it is an item of a list and otherwise 0.

    There are no `formulas` in an export for every N.
    """
    verdicts = checked.verdicts
    size = {None: "", "all": " for every N"}.get(source.n, f" at N = {source.n}")  # type: ignore[arg-type]
    used = formulas.used if formulas else None
    yield (
        0,
        f"The formulas for {', '.join(map(show, source.names))}{size}, from {export.claims.name}.",
    )
    if not verdicts:
        yield 0, f"Verdict: not checked. The file claims nothing{size}."
    else:
        outcome = "proved" if all(verdicts) else "sampled, which is not a proof"
        yield 0, f"Verdict: {outcome}. These are the claims of the file:"
        for verdict in verdicts:
            reach = " (for every N)" if verdict.n == "all" else f" (only at N = {verdict.n})"
            yield 1, verdict.name + reach * (verdict.n not in (None, source.n))
        if unused := [
            show(name) for name in source.names if not _is_used(name, source, used, checked)
        ]:
            yield 0, f"Not checked, since no claim{size} uses all of it: {', '.join(unused)}."
    declared = sorted(source.scope.setting.symbols, key=lambda each: each.place)
    assumed = []
    for kind, meaning in KINDS.items():
        if names := [show(Name(each.name, each.extents)) for each in declared if each.kind == kind]:
            assumed.append(f"{', '.join(names)}: each {meaning}")
    assumed += [each.text for each in source.scope.assumptions]
    assumed += [case.text for cases in source.scope.odes.values() for case in cases]
    assumed += [condition for verdict in verdicts for condition in verdict.conditions]
    if assumed:
        yield 0, "Assumptions:"
        yield from ((1, text) for text in dict.fromkeys(assumed))
    if (
        formulas
        and (train := formulas.train)
        and not formulas.leaves([*formulas.definitions]).isdisjoint(train.symbols)
    ):
        yield 0, f"The sums and parameters of {train.equation.title} are those in {SURVEY}."


def _is_used(
    name: Name, source: Source, used: frozenset[Definition] | None, checked: Checked
) -> bool:
    """Whether the claims used each case of the name that the export does, with the same meaning.

    A name that is defined anew further down the file is another name than the one in the claims.
    """
    scope = source.scope
    if key_of(name) not in scope.definitions:
        return True  # a built-in name, which `verify` proves
    cases = {case for case in scope.reachable([key_of(name)]) if used is None or case in used}
    return cases <= checked.used
