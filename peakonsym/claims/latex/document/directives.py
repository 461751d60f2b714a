"""Read the comments that address the checker, such as `% peakonsym: ch N=2..4 k=1..N`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from peakonsym._errors import InputError
from peakonsym.claims.latex.formulas.layout import Item, parse_layout, run_of
from peakonsym.claims.latex.formulas.names import Names, is_number
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.tex.commands import SIMPLE
from peakonsym.claims.latex.tex.lexemes import lexemes
from peakonsym.claims.latex.tex.macros import Macros
from peakonsym.claims.latex.tex.tokens import Token, tokenize
from peakonsym.claims.reading.claim_file import LineReader
from peakonsym.claims.reading.documents import Document
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.claims.settings import READERS, check_setting
from peakonsym.language.places import Place, ReadError, shorten, suggestion
from peakonsym.language.plain import parse_range
from peakonsym.language.settings import KINDS, Setting
from peakonsym.language.syntax import Name, Range

_START = re.compile(r"%[% ]*peakonsym *: *", re.IGNORECASE)
_KEY = re.compile(r"(?i)(?<![^ ,;])(?:(\\?[^\W\d_]+) *=|(antiresonant)\b(?! *=))")
_OPTIONS = ("N", "symbols", "layout", "multiplicities", "antiresonant", "rename", "factors")
_WORDS = (
    "with",
    "claim",
    "uses",
    "solves",
    "label",
    "assume",
    "given",
    "skip",
    "inline",
    "off",
    "as",
)
_INSTRUCTION = re.compile(rf"(?i)({'|'.join(_WORDS)})\b(?:(?<=with):|(?<=claim):)? *(.*)")
_NUMBERS = re.compile(r"\[ *([0-9]{1,6}(?: *, *[0-9]{1,6})*) *\] *$")
_SETTING = re.compile(r" *([A-Za-z]+) *:(?!=)")


@dataclass(frozen=True)
class Instruction:
    """A comment that starts with a `word` such as "assume". `line` is a plain line or a label.

    `numbers` picks formulas of a display, and `tokens` has the LaTeX of a `with $...$`.
    """

    word: str
    line: str
    place: Place
    numbers: tuple[int, ...] = ()
    tokens: tuple[Token, ...] = ()


@dataclass
class Directive:
    """What opens a scope. `renames` maps the author's letters to the survey's.

    A bracket after one of the letters in `factors` is a factor, and no argument.

    `lines` gathers the scope's `with` comments. If it `is_broken`, no display has a known meaning.
    """

    scope: Namespace
    place: Place
    ranges: list[Range] = field(default_factory=list)
    renames: dict[str, str] = field(default_factory=dict)
    factors: set[str] = field(default_factory=set)
    lines: list[Instruction] = field(default_factory=list)
    is_broken: bool = False

    def apply_lines(self, document: Document) -> list[ReadError]:
        """Put the `with` lines in force, the settings first, and return the errors in them."""
        reader, errors = LineReader(self.scope, document), []
        for each in sorted(self.lines, key=_turn):
            try:
                if ":" not in each.line:
                    advice = "such as `with reals: b` or `with S := p + q`"
                    raise ReadError(f"`with` takes a setting or a definition, {advice}", each.place)
                reader.apply(each.line, each.place)
            except ReadError as error:
                errors.append(error)
        try:
            self._check()
        except ReadError as error:
            self.is_broken = True
            errors.append(error)
        return errors

    def _check(self) -> None:
        try:
            check_setting(self.scope.setting)
        except InputError as error:
            raise ReadError(str(error), self.place) from None
        for at, span in enumerate(self.ranges):
            if any(other.index == span.index for other in self.ranges[:at]):
                raise ReadError(f"{span.index} has two ranges", span.place)
            if self.scope.knows((span.index, 0)):
                message = f"{span.index} is a symbol or built in, and has no range"
                raise ReadError(message, span.place)


def _turn(instruction: Instruction) -> int:
    word = setting[1].casefold() if (setting := _SETTING.match(instruction.line)) else ""
    return 0 if word in READERS else 1 if word in KINDS else 3 if word else 2


def read_comment(comment: Token, macros: Macros) -> Directive | Instruction:
    if not (start := _START.match(comment.text)):
        message = "this looks like a scope comment, which must start with `% peakonsym:`"
        raise ReadError(message, comment.place)
    text = comment.text[start.end() :].partition("%")[0]
    origin = comment.place._replace(column=comment.place.column + start.end())
    if not (match := _INSTRUCTION.match(text)):
        return _directive(text, origin, macros)
    word, rest = match[1].casefold(), match[2]
    place = origin._replace(column=origin.column + match.start(2))
    if word == "as" or (word == "with" and rest.startswith("$")):
        return Instruction(word, "", place, tokens=_formula(rest, place, macros))
    if word in ("with", "claim"):
        return Instruction(word, rest.partition("#")[0], place)
    numbers: tuple[int, ...] = ()
    if word in ("uses", "solves", "assume") and (listed := _NUMBERS.search(rest)):
        rest, numbers = rest[: listed.start()], tuple(map(int, listed[1].split(",")))
    if word in ("uses", "solves", "label"):
        if not rest.strip():
            raise ReadError(f"`{word}` needs a label, as in `{word} eq:odes`", origin)
        return Instruction(word, rest.strip(), place, numbers)
    if word == "assume" and rest.strip(" ."):  # as a claim file writes it
        advice = "for an inequality in a comment, write `% peakonsym: with assume: ...`"
        raise ReadError(f"`assume` stands alone, before a display; {advice}", origin)
    if word != "skip" and rest.strip(" ."):  # after `skip`, a reason may follow
        raise ReadError(f"`{word}` stands alone in its comment", origin)
    return Instruction(word, "", origin, numbers)


def _formula(text: str, place: Place, macros: Macros) -> tuple[Token, ...]:
    text = text.rstrip(" .")
    if len(text) < 3 or text[0] + text[-1] != "$$":
        raise ReadError("a formula in a comment stands between two $", place)
    tokens = (
        token._replace(place=place._replace(column=place.column + 1 + token.place.column))
        for token in tokenize(text[1:-1], place.file)
    )
    return tuple(macros.expanded(list(tokens)))


def _directive(text: str, origin: Place, macros: Macros) -> Directive:
    setting, others = _setting(text, origin)
    directive = Directive(Namespace(setting), origin)
    for key, value, place in sorted(others, key=lambda option: option[0].casefold() != "rename"):
        if key.casefold() == "rename":
            _rename(directive, value, place, macros)
        elif key.casefold() == "factors":
            directive.factors |= {_letter(each, place, macros).text for each in value.split(",")}
        elif key.casefold() in KINDS:
            _declare(directive, key.casefold(), value, place, macros)
        elif ".." in value:
            index = _letter(key, place, macros).text
            written = place._replace(column=place.column - len(index) - 1)
            directive.ranges.append(parse_range(f"{index}={value}", written))
        else:
            hint = suggestion(key, _OPTIONS) or f"; a range is written {shorten(key)}=1..N"
            raise ReadError(f"unknown option {shorten(key)}{hint}", place)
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
            hint = suggestion(value, _WORDS) * (name == "equation")
            raise ReadError(str(error) + hint, place) from None
    return Setting(**fields), others


def _items(text: str, place: Place, macros: Macros) -> list[Item]:
    """The letters of a list, each with its scripts."""
    tokens = [token._replace(place=place) for token in tokenize(text, place.file)]
    found = lexemes(macros.expanded(tokens))
    runs = [run_of((chain,)) for chain in parse_layout(found)] if found else [()]
    for item in (run[0] for run in runs if run):
        if item.kind in ("FUNCTION", "NAMED") or (
            item.kind == "WORD" and item.text in ("d", "partial")
        ):
            raise ReadError(f"{shorten(text.strip())} is an operator, and is never a symbol", place)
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


def _declare(directive: Directive, kind: str, value: str, place: Place, macros: Macros) -> None:
    scope = directive.scope
    reader = Reader(Names(scope, directive.renames))
    for entry in re.findall(r"(?:[^,{]|\{[^}]*\}?)+", value) or [value]:
        name, scripts, by, _ = reader.name([_letter(entry, place, macros)], defining=True)
        if is_number(scripts.upper, "0"):
            name, scripts = replace(name, name=f"{name.name}0"), replace(scripts, upper=None)
        if by or not scripts.is_bare:
            raise ReadError("a symbol is a letter, with at most a subscript", place)
        match name.indices:
            case (Name(letter, ()),) if letter != "N":  # a label, as in t_c
                name = Name(name.name + letter, place=name.place)
        scope.declare(scope.declared(name, kind))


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
