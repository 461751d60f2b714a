"""Tell the author of a manuscript with no scope comment what could be read, and what to add."""

from pathlib import Path

from peakonsym._files import read_text
from peakonsym.claims.latex.document.accounting import Display, Manuscript
from peakonsym.claims.latex.document.advice import Usage, declaration
from peakonsym.claims.latex.document.directives import Directive
from peakonsym.claims.latex.document.manuscript import formulas_of
from peakonsym.claims.latex.document.scopes import ScopeReader
from peakonsym.claims.latex.tex.scanning import Found, Scanner
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language import limits
from peakonsym.language.places import Location, ReadError, printable, shorten
from peakonsym.language.records import Key
from peakonsym.language.settings import Setting

_MOST_LISTED = 500  # displays
_FIRST_STEPS = """\
Before the first display to check, add `% peakonsym: none N=3` for a system of your own, or
`% peakonsym: ch N=3` (or dp, novikov, gx, mch) for the survey's names. Then declare the letters
that no display defines. Put `% peakonsym: assume` before the ODEs and inequalities that are given,
and `% peakonsym: skip` before a display that cannot be read."""


def starting_advice(path: Path) -> list[str]:
    """Each display is tried by itself, with its letters unknown. Nothing is proved."""
    scanner = Scanner(path, read_text(path, limits.FILE_BYTES))
    scanner.in_scope = True
    found = (each for each in scanner if isinstance(each, Found) and each.environment != "text")
    lines, readable = [], 0
    for display, _ in zip(found, range(_MOST_LISTED), strict=False):
        is_readable, advice = _try(display)
        readable += is_readable
        lines.append(f"{printable(display.place.file)}:{display.place.line}: {advice}")
    if not lines:
        return ["It has no display."]
    total = f"the first {len(lines)}" if len(lines) == _MOST_LISTED else len(lines)
    return [f"{readable} of {total} displays could be read:", *lines, *_FIRST_STEPS.split("\n")]


def _try(found: Found) -> tuple[bool, str]:
    trial = Manuscript()
    scope = ScopeReader(Directive(Namespace(Setting(n=(3,))), found.place), trial)
    try:
        scope.add(Display(Location("", 0), 0, "read"), formulas_of(found))
    except ReadError as error:
        trial.refuse(error)
    unknown = scope.unknown_names()
    if trial.errors:
        cause = trial.errors[0].name.partition(";")[0]
        readings = " ".join(trial.errors[0].details[:3]) if cause.endswith("can mean") else ""
        return False, f"cannot be read: {shorten(' '.join((cause + ' ' + readings).split()), 100)}"
    assert scope.usage is not None
    return _comments(unknown, scope.usage)


def _comments(unknown: list[Key], usage: Usage) -> tuple[bool, str]:
    kinds: dict[str, list[Key]] = {}
    for key in unknown:
        kinds.setdefault(usage.kind(key), []).append(key)
    if doubtful := kinds.pop("", None):
        return False, f"cannot be read until it is known what {shorten(doubtful[0][0])} means"
    needs = [f"`{key[0]}=1..N` in the scope comment" for key in kinds.get("index", ())]
    needs += [
        f"`% peakonsym: with {kind}: {', '.join(map(declaration, kinds[kind]))}`"
        for kind in ("fields", "functions")
        if kind in kinds
    ]
    if applied := [*kinds.get("definition", ()), *kinds.get("factor", ())]:
        letters = ", ".join(dict.fromkeys(key[0] for key in applied))
        needs.append(f"a meaning for {letters}, before a bracket")
    if matrices := [key[0] for key in kinds.get("matrix", ()) if key != ("T", 0)]:
        needs.append(f"{', '.join(matrices)} defined by entries")
    if "reals" in kinds:
        letters = ", ".join(map(declaration, kinds["reals"]))
        needs.append(f"{letters} defined, or under `functions:` or, if constant, `reals:`")
    return True, "could be read" + (f", with {'; '.join(needs)}" if needs else "")
