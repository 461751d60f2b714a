"""Read a .claims file. Each line is a setting, a definition or a claim, and sees those above it."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.claims import limits
from peakonsym.claims.characters import ASCII
from peakonsym.claims.places import Place, ReadError, shorten, suggestion
from peakonsym.claims.plain import parse_expression, parse_relation
from peakonsym.claims.printing import show
from peakonsym.claims.records import Definition, Document, Key
from peakonsym.claims.scope import Namespace
from peakonsym.claims.settings import READERS, Setting
from peakonsym.claims.syntax import Name, Node, Number, Relation
from peakonsym.claims.vocabulary import builtin_names
from peakonsym.proof.verdict import Location

_SETTING = re.compile(r" *([A-Za-z]+) *:(?!=) *(.*)")
_FIELDS = ("equation", "N", "symbols", "layout", "multiplicities", "antiresonant")
_FAMILY = {"layout": None, "multiplicities": None, "antiresonant": False}
# What a new setting ends, unless the two were given with no claim between them.
_ENDS = {
    "equation": tuple(_FAMILY),
    "n": ("layout", "multiplicities"),
    "layout": ("n",),
    "multiplicities": ("n", "antiresonant"),
    "antiresonant": ("multiplicities",),
}


def read_claim_file(path: Path) -> Document:
    return read_claims(read_text(path, limits.FILE_BYTES), str(path))


def read_claims(text: str, file: str = "<claims>") -> Document:
    reader = _Reader()
    for number, line in enumerate(text.split("\n"), start=1):
        content = line.partition("#")[0].translate(ASCII).rstrip()
        if content and not reader.read(content, Place(file, number, 0, line)):
            return reader.document
    reader.finish()
    return reader.document


class _Reader:
    def __init__(self) -> None:
        self.document = Document()
        self._scope = Namespace(Setting())
        self._given: dict[str, Place] = {}  # the settings since the last claim
        self._recent: set[Location] = set()  # the definitions since the last claim or setting
        self._reached: set[Location] = set()  # the definitions that claims have had checked
        self._has_equation = False

    def read(self, content: str, place: Place) -> bool:
        """Whether to go on. After a bad setting, the lines below have no known meaning."""
        setting = _SETTING.fullmatch(content)
        try:
            if setting:
                self._set(setting[1], setting[2], place._replace(column=setting.start(2)))
            else:
                self._state(parse_relation(content, place), content.strip())
        except ReadError as error:
            self.document.refuse(error)
            return not setting and not isinstance(error, _SettingError)
        return True

    def finish(self) -> None:
        """Check what no claim has reached: the definitions, and the last settings."""
        self._check_definitions()
        try:
            if self._given and self._scope.setting.sizes != (None,):
                self._check_setting(max(self._given.values()))
        except ReadError as error:
            self.document.refuse(error)

    def _check_definitions(self, keys: list[Key] | None = None) -> None:
        definitions = self._scope.definitions
        keys = list(definitions) if keys is None else keys
        unused = [key for key in keys if definitions[key][-1].location not in self._reached]
        try:
            if unused:
                self._scope.reachable(unused)
                self._scope.check_cycles()
        except ReadError as error:
            self.document.refuse(error)

    def _set(self, word: str, value: str, place: Place) -> None:
        field, setting = word.casefold(), self._scope.setting
        self._recent.clear()
        if field == "symbols":
            self._declare(value, place)
            return
        if field not in READERS:
            hint = suggestion(word, _FIELDS) or f"; the settings are {', '.join(_FIELDS)}"
            raise ReadError(f"unknown setting {shorten(word)}{hint}", place._replace(column=0))
        try:
            changes: dict[str, Any] = {field: READERS[field](value)}
        except InputError as error:
            raise ReadError(str(error), place) from None
        if changes[field] or field == "equation":
            ended = (other for other in _ENDS[field] if other not in self._given)
            changes |= {other: _FAMILY.get(other) for other in ended}
        self._given[field] = place
        self._has_equation |= field == "equation"
        self._change(replace(setting, **changes), place)

    def _change(self, setting: Setting, place: Place) -> None:
        """A name that the new setting builds in loses the meaning that the file had given it."""
        taken = builtin_names(setting).keys() - self._scope.builtins.keys()
        symbols = {symbol for symbol in setting.symbols if (symbol[0], len(symbol[1])) not in taken}
        hidden = taken & self._scope.definitions.keys()
        if (hidden or symbols != setting.symbols) and not self.document.claims:
            name = min({key[0] for key in hidden} | {name for name, _ in setting.symbols - symbols})
            raise ReadError(f"this makes {name} a built-in name, but it is given above", place)
        for key in hidden:
            self._scope.forget(key)
        self._scope.change(replace(setting, symbols=frozenset(symbols)))

    def _declare(self, value: str, place: Place) -> None:
        symbols = set(self._scope.setting.symbols)
        for entry in re.finditer(r"(?:[^ ,\[]|\[[^\]]*\]?)+", value):
            where = place._replace(column=place.column + entry.start())
            name, indices = self._scope.declared(parse_expression(entry[0], where))
            if (name, len(indices)) in self._scope.definitions:
                raise ReadError(f"{name} is defined above, and cannot be declared", where)
            symbols.add((name, indices))
        self._scope.change(replace(self._scope.setting, symbols=frozenset(symbols)))

    def _state(self, relation: Relation, text: str) -> None:
        location = Location(relation.place.file, relation.place.line)
        if relation.defines:
            self._define(self._scope.definition(relation, location))
            return
        self._recent.clear()
        if len(relation.sides) == 2 and show(relation.sides[0]).casefold() == "equation":
            raise _SettingError("a setting is written with a colon: equation: ch", relation.place)
        self._check_setting(relation.place)
        links = [replace(relation, sides=pair) for pair in pairwise(relation.sides)] or [relation]
        name = text if len(links) == 1 else ""
        for link in links:
            self.document.claims.append(claim := self._scope.claim(link, location, name))
            self._reached.update(case.location for case in claim.definitions)

    def _check_setting(self, place: Place) -> None:
        if not self._has_equation and not self._given.keys() - {"n"}:
            advice = "start with a line such as `equation: ch`, or `equation: none`"
            raise _SettingError(f"no equation is set; {advice}", place)
        given, self._given = self._given, {}
        try:
            if given:
                self._scope.setting.check()
        except InputError as error:
            raise _SettingError(str(error), max(given.values())) from None

    def _define(self, new: Definition) -> None:
        """A case that overlaps one from before the last claim or setting starts the name afresh."""
        cases = self._scope.definitions.get(new.key, [])
        recent = [case for case in cases if case.location in self._recent]
        for case in recent:
            if _same_case(case, new) or len(case.arguments) != len(new.arguments):
                message = f"{show(new.head)} is already defined on line {case.location.line}"
                raise ReadError(message, new.head.place)
        if any(_overlap(case, new) for case in cases if case.location not in self._recent):
            self._check_definitions([new.key])
            self._scope.forget(new.key)
            for case in recent:
                self._scope.define(case)
        self._scope.define(new)
        self._recent.add(new.location)
        self.document.definitions.append(new)


class _SettingError(ReadError):
    """The settings, each readable, do not fit together."""


def _same_case(first: Definition, second: Definition) -> bool:
    if first.ranges or second.ranges:
        return (first.head, first.ranges) == (second.head, second.ranges)
    return _pattern(first) == _pattern(second)


def _pattern(case: Definition) -> list[Node | None]:
    """The head's indices, with None for each that is a bare variable."""
    pairs = zip(case.head.indices, case.variables, strict=True)
    return [None if index == Name(variable) else index for index, variable in pairs]


def _overlap(first: Definition, second: Definition) -> bool:
    pairs = zip(first.head.indices, second.head.indices, strict=True)
    apart = any(isinstance(a, Number) and isinstance(b, Number) and a != b for a, b in pairs)
    return not apart or len(first.arguments) != len(second.arguments)
