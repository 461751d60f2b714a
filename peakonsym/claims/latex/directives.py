"""Read a scope comment, such as `% peakonsym: ch N=2..4 k=1..N symbols=p,q`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from peakonsym._errors import InputError
from peakonsym.claims.latex.commands import SIMPLE
from peakonsym.claims.latex.layout import Item, parse_layout, run_of
from peakonsym.claims.latex.lexemes import lexemes
from peakonsym.claims.latex.macros import Macros
from peakonsym.claims.latex.names import Names
from peakonsym.claims.latex.to_syntax import Reader
from peakonsym.claims.latex.tokens import Token, tokenize
from peakonsym.claims.places import Place, ReadError, shorten, suggestion
from peakonsym.claims.plain import parse_range
from peakonsym.claims.scope import Namespace
from peakonsym.claims.settings import READERS, Setting
from peakonsym.claims.syntax import Range

_START = re.compile(r"%[% ]*peakonsym *: *", re.IGNORECASE)
_KEY = re.compile(r"(?i)(?<![^ ,;])(?:(\\?[^\W\d_]+) *=|(antiresonant)\b(?! *=))")
_OPTIONS = ("N", "symbols", "layout", "multiplicities", "antiresonant", "rename")


@dataclass
class Directive:
    """`renames` maps the author's letters to the survey's."""

    scope: Namespace
    ranges: list[Range] = field(default_factory=list)
    renames: dict[str, str] = field(default_factory=dict)


def read_directive(comment: Token, macros: Macros) -> Directive | None:
    """None for `% peakonsym: off`."""
    if not (start := _START.match(comment.text)):
        message = "this looks like a scope comment, which must start with `% peakonsym:`"
        raise ReadError(message, comment.place)
    text = comment.text[start.end() :].partition("%")[0]
    origin = comment.place._replace(column=comment.place.column + start.end())
    if text.strip(" .").casefold() == "off":
        return None
    setting, others = _setting(text, origin)
    directive = Directive(Namespace(setting))
    for key, value, place in sorted(others, key=lambda option: option[0].casefold() != "rename"):
        if key.casefold() == "rename":
            _rename(directive, value, place, macros)
        elif key.casefold() == "symbols":
            _declare(directive, value, place, macros)
        elif ".." in value:
            index = _letter(key, place, macros).text
            written = place._replace(column=place.column - len(index) - 1)
            directive.ranges.append(parse_range(f"{index}={value}", written))
        else:
            hint = suggestion(key, _OPTIONS) or f"; a range is written {shorten(key)}=1..N"
            raise ReadError(f"unknown option {shorten(key)}{hint}", place)
    for at, span in enumerate(directive.ranges):
        if any(other.index == span.index for other in directive.ranges[:at]):
            raise ReadError(f"{span.index} has two ranges", span.place)
        if directive.scope.knows((span.index, 0)):
            raise ReadError(f"{span.index} is a symbol or built in, and has no range", span.place)
    return directive


def _options(text: str, origin: Place) -> Iterator[tuple[str, str, Place]]:
    keys = list(_KEY.finditer(text))
    starts = [key.start() for key in keys] + [len(text)]
    yield "equation", text[: starts[0]].strip(" ,;"), origin
    for key, end in zip(keys, starts[1:], strict=True):
        place = origin._replace(column=origin.column + key.end())
        yield key[1] or key[2], text[key.end() : end].rstrip(" ,;"), place


def _setting(text: str, origin: Place) -> tuple[Setting, list[tuple[str, str, Place]]]:
    """`n=` is a range of the index n if N is given too, and otherwise N in another letter case."""
    options = list(_options(text, origin))
    sized = any(key.casefold() in ("layout", "multiplicities") or key == "N" for key, *_ in options)
    fields, others = {}, []
    for key, value, place in options:
        name = key.casefold()
        if name not in READERS or (key == "n" and sized):
            others.append((key, value, place))
            continue
        try:
            if name in fields:
                raise InputError(f"{key} is given twice")
            fields[name] = READERS[name](value)
        except InputError as error:
            raise ReadError(str(error), place) from None
    setting = Setting(**fields)
    try:
        setting.check()
    except InputError as error:
        raise ReadError(str(error), origin) from None
    return setting, others


def _items(text: str, place: Place, macros: Macros) -> list[Item]:
    """The letters of a list, each with its scripts."""
    tokens = [token._replace(place=place) for token in tokenize(text, place.file)]
    found = lexemes(macros.expanded(tokens))
    runs = [run_of((chain,)) for chain in parse_layout(found)] if found else [()]
    if not all(len(run) == 1 and run[0].is_name for run in runs):
        raise ReadError(f"expected letters with commas between, not {shorten(text)!r}", place)
    return [run[0] for run in runs]


def _letter(text: str, place: Place, macros: Macros) -> Item:
    """One letter. A Greek one may go without its backslash."""
    text = text.strip()
    item, *more = _items(
        f"\\{text}" if text.isalpha() and f"\\{text}" in SIMPLE else text, place, macros
    )
    if more:
        raise ReadError(f"expected one letter, not {shorten(text)!r}", place)
    return item


def _declare(directive: Directive, value: str, place: Place, macros: Macros) -> None:
    scope = directive.scope
    reader = Reader(Names(scope.builtins, directive.renames))
    symbols = set(scope.setting.symbols)
    for entry in re.findall(r"(?:[^,{]|\{[^}]*\}?)+", value) or [value]:
        name, scripts, _ = reader.name([_letter(entry, place, macros)], defining=True)
        if not scripts.is_bare:
            raise ReadError("a symbol is a letter, with at most a subscript", place)
        symbols.add(scope.declared(name))
    scope.change(replace(scope.setting, symbols=frozenset(symbols)))


def _rename(directive: Directive, value: str, place: Place, macros: Macros) -> None:
    known = {name for name, _ in directive.scope.builtins}
    for pair in value.split(","):
        if pair.count(":") != 1:
            raise ReadError("rename is written rename=\\lambda:\\zeta,a:r", place)
        survey, author = (_letter(part, place, macros) for part in pair.split(":"))
        if not (survey.is_bare and author.is_bare):
            raise ReadError("rename takes letters without scripts", place)
        if survey.text not in known:
            message = f"{survey.text} is not built in, so it cannot be renamed"
            raise ReadError(message + suggestion(survey.text, known), place)
        if author.text in directive.renames or survey.text in directive.renames.values():
            raise ReadError(f"{pair.strip()} repeats a letter that is already renamed", place)
        directive.renames[author.text] = survey.text
