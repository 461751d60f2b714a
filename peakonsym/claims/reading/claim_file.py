"""Read a .claims file, line by line. Each line sees those above it.

A line is a setting, a declaration, a definition, an ODE, an assumption or a claim. `LineReader`
applies one line to a namespace, and a manuscript's comments and hypotheses go through it too.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym.claims.reading.documents import Document
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.claims.settings import READERS, check_setting
from peakonsym.claims.vocabulary import builtin_names
from peakonsym.language import limits
from peakonsym.language.characters import ASCII
from peakonsym.language.places import NOWHERE, Location, Place, ReadError, shorten, suggestion
from peakonsym.language.plain import parse_declaration, parse_relation
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, Key, key_of
from peakonsym.language.settings import KINDS, Setting, Size
from peakonsym.language.syntax import Call, Name, Node, Number, Relation

_SETTING = re.compile(r" *([A-Za-z]+) *:(?!=) *(.*)")
_FIELDS = ("equation", "N", *KINDS, "assume", "layout", "multiplicities", "antiresonant")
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


def read_claims(text: str, file: str = "<claims>", n: tuple[Size, ...] | None = None) -> Document:
    """`n` holds until the file has a line `N:`."""
    reader = LineReader(Namespace(Setting(n=n)), Document(), has_equation=False)
    for number, line in enumerate(text.split("\n"), start=1):
        try:
            reader.apply(line.partition("#")[0], Place(file, number, 0, line))
        except ReadError as error:
            reader.document.refuse(error)
            if isinstance(error, SettingError):
                return reader.document
    reader.finish()
    return reader.document


class SettingError(ReadError):
    """A setting or a hypothesis is wrong, so the lines below it have no known meaning."""


class LineReader:
    """Applies lines to `scope`, and adds their definitions, assumptions and claims to `document`.

    >>> reader = LineReader(Namespace(Setting()), Document())
    >>> for line in ["functions: q", "dt(q) := 2*q", "assume: q > 0", "dt(ln(q)) = 2"]:
    ...     reader.apply(line)
    >>> [(case.text, case.order) for case in reader.document.claims[0].definitions]
    [('dt(q) := 2*q', 1)]
    """

    def __init__(self, scope: Namespace, document: Document, has_equation: bool = True) -> None:
        self.document, self._scope, self._has_equation = document, scope, has_equation
        self._given: dict[str, Place] = {}  # the settings since the last claim
        self._recent: set[Location] = set()  # the definitions since the last claim or setting
        self._before_declaration: set[Location] = set()  # these may be given again after it
        self._reached: set[Location] = set()  # the definitions that claims have had checked
        self._stale: set[Key] = set()  # the names that were declared for an earlier equation

    def apply(self, line: str, place: Place = NOWHERE) -> None:
        """Apply one line, which starts at `place` and has no comment, or raise a `ReadError`."""
        if not (content := line.translate(ASCII).rstrip()):
            return
        if not (setting := _SETTING.fullmatch(content)):
            self._state(parse_relation(content, place), content.strip())
            return
        try:
            start = place._replace(column=place.column + setting.start(2))
            self._set(setting[1], setting[2], start)
        except ReadError as error:
            raise SettingError(error.message, error.place) from None

    def assume(self, relation: Relation, location: Location, text: str = "") -> None:
        """Take a relation as given. `dt(q[k]) = ...` is an ODE, and any other a hypothesis."""
        is_ode = relation.signs == ("=",) and self._scope.can_have_ode(relation.sides[0])
        if is_ode and (ode := self._scope.definition(relation, location)).order:
            self._define(ode)
            return
        self.document.assumptions.append(self._scope.assume(relation, location, text))

    def finish(self) -> None:
        """Check what no claim has reached: the definitions, and the last settings.

        A file with no claims may use N without giving it, since `derive` and `export` supply it.
        """
        self.document.sections.append(self._scope)
        has_size = self._scope.setting.sizes != (None,)
        if not has_size and not self.document.claims:
            self._scope = self._scope.copy()
            self._scope.change(replace(self._scope.setting, n=("all",)))
        self._check_definitions()
        try:
            if self._given and has_size:
                self._check_setting(max(self._given.values()))
        except ReadError as error:
            self.document.refuse(error)

    def _check_definitions(self, keys: list[Key] | None = None) -> None:
        """With no keys given, all definitions, ODEs and assumptions are checked."""
        scope, assumptions = self._scope, self._scope.assumptions if keys is None else []
        keys = [*scope.definitions, *scope.odes] if keys is None else keys
        unused = [
            key
            for key in keys
            if any(case.location not in self._reached for case in scope.cases(key))
        ]
        try:
            for assumption in assumptions:
                scope.check_relation(assumption.statement)
            if unused:
                self._scope.reachable(unused)
                self._scope.check_cycles()
        except ReadError as error:
            self.document.refuse(error)

    def _set(self, word: str, value: str, place: Place) -> None:
        field, setting = word.casefold(), self._scope.setting
        if field in KINDS:
            self._before_declaration |= self._recent
            self._declare(field, value, place)
            return
        if field == "assume":
            location = Location(place.file, place.line)
            self.assume(parse_relation(value, place), location, " ".join(value.split()))
            return
        self._recent.clear()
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
        if field == "equation" and self._has_equation:
            if self._scope.odes or self._scope.assumptions:
                self._check_definitions()
            self.document.sections.append(self._scope.copy())
            self._scope.end_hypotheses()
            self._stale = {*self._scope.symbols, *self._scope.definitions}
        self._has_equation |= field == "equation"
        self._change(replace(setting, **changes), place)

    def _change(self, setting: Setting, place: Place) -> None:
        """A name that the new setting builds in loses the meaning that the file had given it."""
        taken = builtin_names(setting).keys() - self._scope.builtins.keys()
        symbols = {symbol for symbol in setting.symbols if symbol.key not in taken}
        hidden = taken & self._scope.definitions.keys()
        if (hidden or symbols != setting.symbols) and not self.document.claims:
            name = min(
                {key[0] for key in hidden} | {each.name for each in setting.symbols - symbols}
            )
            raise ReadError(f"this makes {name} a built-in name, but it is given above", place)
        for key in hidden:
            self._scope.forget(key)
        self._scope.change(replace(setting, symbols=frozenset(symbols)))

    def _declare(self, kind: str, value: str, place: Place) -> None:
        entries = []
        for entry in re.finditer(r"(?:[^ ,\[(]|\[[^\]]*\]?|\([^)]*\)?)+", value):
            where = place._replace(column=place.column + entry.start())
            entries.append(new := self._scope.declared(parse_declaration(entry[0], where), kind))
            if (old := self._scope.symbols.get(new.key)) is None or old.kind != kind:
                self._release(new.key)
            self._stale.discard(new.key)
        self._scope.declare(*entries)

    def _release(self, key: Key) -> None:
        """A name from under an earlier equation loses its meaning when it is given another kind."""
        if key in self._stale:
            self._stale.remove(key)
            self._scope.forget(key)
            symbols = frozenset(each for each in self._scope.setting.symbols if each.key != key)
            self._scope.change(replace(self._scope.setting, symbols=symbols))

    def _state(self, relation: Relation, text: str) -> None:
        location = Location(relation.place.file, relation.place.line)
        if relation.defines and self._scope.is_slope_of_named_field(relation.sides[0]):
            self.assume(replace(relation, defines=False), location)
            return
        if relation.defines and _is_derivative(relation.sides[0]):
            try:
                self._define(self._scope.definition(relation, location))
            except ReadError as error:
                raise SettingError(error.message, error.place) from None
            return
        if relation.defines:
            head = relation.sides[0]
            if isinstance(head, Name) and key_of(head) in self._scope.symbols:
                self._release(key_of(head))
            self._define(self._scope.definition(relation, location))
            return
        self._recent.clear()
        if len(relation.sides) == 2 and show(relation.sides[0]).casefold() == "equation":
            raise SettingError("a setting is written with a colon: equation: ch", relation.place)
        self._check_setting(relation.place)
        links = relation.links() or [relation]
        name = text if len(links) == 1 else ""
        for link in links:
            self.document.claims.append(claim := self._scope.claim(link, location, name))
            self._reached.update(case.location for case in claim.definitions)

    def _check_setting(self, place: Place) -> None:
        if not self._has_equation and not self._given.keys() - {"n"}:
            advice = "start with a line such as `equation: ch`, or `equation: none`"
            raise SettingError(f"no equation is set; {advice}", place)
        given, self._given = self._given, {}
        try:
            if given:
                check_setting(self._scope.setting)
        except InputError as error:
            raise SettingError(str(error), max(given.values())) from None

    def _define(self, new: Definition) -> None:
        """A case that overlaps one from before the last claim or setting starts the name afresh."""
        cases = [] if new.order else self._scope.definitions.get(new.key, [])
        if any(_replaces(new, case) for case in cases if case.location in self._before_declaration):
            self._recent -= self._before_declaration
        recent = [case for case in cases if case.location in self._recent]
        for case in recent:
            if _replaces(new, case):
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


def _is_derivative(node: Node) -> bool:
    return isinstance(node, Call) and node.function in (Name("dt"), Name("dx"))


def _replaces(new: Definition, old: Definition) -> bool:
    return _same_case(old, new) or len(old.arguments) != len(new.arguments)


def _same_case(first: Definition, second: Definition) -> bool:
    if first.conditions != second.conditions:
        return False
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
