"""Sort the formulas of one scope into definitions, claims and ranges."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise

from peakonsym.claims import syntax
from peakonsym.claims.latex.directives import Directive
from peakonsym.claims.latex.grouping import HiddenBracesError, ungrouped
from peakonsym.claims.latex.layout import Chain, Item, Text, parse_layout, run_of
from peakonsym.claims.latex.names import Names, is_plain_number
from peakonsym.claims.latex.ranges import read_beside
from peakonsym.claims.latex.splitting import Formula
from peakonsym.claims.latex.to_syntax import Reader
from peakonsym.claims.places import ReadError, ambiguous
from peakonsym.claims.records import Definition, Document, Key, key_of
from peakonsym.claims.syntax import Call, Name, Node, Range, Relation
from peakonsym.proof.verdict import Location

_INTEGERS = ("i", "j", "k", "n")  # letters that are taken for integers wherever they have a range


@dataclass
class _Equality:
    """`ranges` are those displayed beside it. `head` is the left side, if that is a new name."""

    chain: Chain
    labels: Sequence[str]
    letters: frozenset[str]  # to the right of the first sign
    ranges: dict[str, Range] = field(default_factory=dict)
    head: Name | Call | None = None
    defines: bool = False

    def location(self, link: int) -> Location:
        place = self.chain.relations[link].place
        return Location(place.file, place.line, self.labels[link])


class ScopeReader:
    """Gathers a scope's displays, and reads them at its end, when all its names are known."""

    def __init__(self, directive: Directive, document: Document) -> None:
        self._directive, self._scope, self._document = directive, directive.scope, document
        self._names = Names(self._scope.builtins, directive.renames)
        for key in self._scope.symbols:
            self._names.add(key)
        self._reader = Reader(self._names)
        self._equalities: list[_Equality] = []
        self._errors_before = len(document.errors)

    @property
    def has_errors(self) -> bool:
        return len(self._document.errors) > self._errors_before

    @contextmanager
    def _reporting(self, labels: Sequence[str]) -> Iterator[None]:
        try:
            yield
        except ReadError as error:
            self._document.refuse(error, labels[0] if labels else "")

    def add_display(self, formulas: Sequence[Formula]) -> None:
        """A displayed range goes with the equalities before it, or else with those after it.

        It reaches past the end of its own equalities only if the scope has no range for its index.
        """
        equalities: list[_Equality] = []
        latest: dict[str, Range] = {}
        scoped = {span.index for span in self._directive.ranges}
        uses = Counter(text for each in formulas for text in {part.text for part in each.lexemes})
        integers = {*_INTEGERS, *scoped, *_subscripts(formulas)}
        for written in formulas:
            with self._reporting(written.labels):
                formula = _defining_on_the_left(written)
                text = parse_layout(formula.lexemes)
                signs = {sign.text for chain in text for sign in chain.relations}
                index = formula.lexemes[0].text
                if len(formula.lexemes) == 1 and index in scoped and equalities:
                    continue  # "for all k"
                if not signs:
                    raise ReadError("this is displayed in scope, but is no equality", text[0].place)
                fixes = bool(equalities) and uses[index] > 1 and _fixes_index(formula, scoped)
                if signs == {"="} and len(text) == 1 and not fixes:
                    equalities.append(_Equality(text[0], formula.labels, _letters(formula)))
                    continue
                for span in self._displayed_ranges(text, uses, integers):
                    if not equalities or span.index not in scoped:
                        latest[span.index] = span
                    for equality in equalities:
                        equality.ranges.setdefault(span.index, span)
        for equality in equalities:
            equality.ranges = latest | equality.ranges
        self._equalities += equalities

    def _displayed_ranges(self, text: Text, uses: Counter[str], integers: set[str]) -> list[Range]:
        """`uses` counts the formulas of the display in which each letter occurs."""
        ranges = read_beside(text, self._reader.sum)
        is_interval = any(sign.text in "<≤" for sign in text[0].relations)
        for span in ranges:
            if uses[span.index] < 2 or self._scope.knows((span.index, 0)):
                raise ReadError("only equalities can be checked", span.place)
            if is_interval and span.index not in integers:
                advice = f"Declare a real {span.index} as a symbol, or list the integers with dots."
                raise ambiguous("an interval", "a range of integers", advice, span.place)
        return ranges

    def finish(self) -> None:
        self._find_definitions()
        definitions: list[Definition] = []
        for equality in self._equalities:
            if equality.defines:
                with self._reporting(equality.labels):
                    definitions.append(self._definition(equality))
        with self._reporting(()):
            for definition in definitions:
                self._scope.define(definition)
        broken = {key_of(_name(e.head)) for e in self._equalities if e.head and e.defines}
        broken -= self._scope.definitions.keys()
        for equality in self._equalities:
            with self._reporting(equality.labels):
                self._claims(equality, broken)
        self._document.definitions += definitions
        if not self.has_errors:
            with self._reporting(()):
                self._scope.check_cycles()
                self._document.must_use += definitions

    def _find_definitions(self) -> None:
        """E_{ij} goes first, since it settles that E_{12} has two indices."""
        candidates = [
            (each, items) for each in self._equalities if (items := _lone_name(each.chain))
        ]
        for equality, items in sorted(candidates, key=lambda pair: _is_unclear(pair[1][0])):
            try:
                equality.head = self._head(items)
            except ReadError:
                continue  # it is reported when the formula is read as a claim
            if equality.head is not None:
                self._names.add(key_of(_name(equality.head)))
        cases: dict[Key, list[_Equality]] = {}
        rivals: dict[Key | Name, list[_Equality]] = {}  # P_7 can cover only P_7, and P_k any
        for equality, _ in candidates:
            if equality.head is not None:
                name = _name(equality.head)
                earlier = rivals.get(key_of(name), []) + rivals.get(name, [])
                equality.defines = not any(self._covers(case, equality) for case in earlier)
                if equality.defines:
                    cases.setdefault(key_of(name), []).append(equality)
                    rivals.setdefault(key_of(name) if _variables(name) else name, []).append(
                        equality
                    )
        self._note_functions(cases)

    def _head(self, items: Sequence[Item]) -> Name | Call | None:
        name, scripts, _ = self._reader.name(items[:1], defining=True)
        is_index = not name.indices and any(s.index == name.name for s in self._directive.ranges)
        if not scripts.is_bare or is_index or self._scope.knows(key_of(name)):
            return None
        if len(items) == 1:
            return name
        arguments = [run_of((chain,)) for chain in items[1].parts[0]]
        if not all(len(run) == 1 and run[0].is_name and run[0].is_bare for run in arguments):
            return None
        letters = (Name(self._names.letter(run[0]), place=run[0].place) for run in arguments)
        return Call(name, tuple(letters), place=name.place)

    def _covers(self, case: _Equality, later: _Equality) -> bool:
        """Whether an earlier definition gives the later left side a value, which makes a claim.

        A recursion or a range leaves room for other cases.
        """
        assert case.head is not None and later.head is not None
        first, second = _name(case.head), _name(later.head)
        spans = [[each.ranges.get(index) for index in _variables(first)] for each in (case, later)]
        if first == second:
            return spans[0] == spans[1] or not any(spans[0]) or not any(spans[1])
        for pattern, index in zip(first.indices, second.indices, strict=True):
            if pattern != index and not _takes_every_value(pattern, index):
                return False
        is_partial = self._letter_of(case) in case.letters or any(spans[0])
        return not is_partial or len(_variables(second)) >= len(_variables(first))

    def _letter_of(self, equality: _Equality) -> str:
        return _lone_name(equality.chain)[0].text

    def _note_functions(self, cases: dict[Key, list[_Equality]]) -> None:
        """Record which names take arguments, and which depend on time, however indirectly."""
        users: dict[str, list[tuple[str, str]]] = {}
        moving = {name for (name, _), timed in self._scope.builtins.items() if timed}
        pending = [(letter, "") for letter in moving | set(self._directive.renames)]
        pending = [(a, "") for a, _ in pending if self._directive.renames.get(a, a) in moving]
        for key, group in cases.items():
            for case in group:
                for letter in case.letters:
                    users.setdefault(letter, []).append((self._letter_of(case), key[0]))
                if isinstance(case.head, Call) and case.head.arguments == (Name("t"),):
                    pending.append((self._letter_of(case), key[0]))
                elif isinstance(case.head, Call):
                    self._names.functions.add(key)
        while pending:
            letter, name = pending.pop()
            self._names.timed.add(name)
            pending += users.pop(letter, [])

    def _definition(self, equality: _Equality) -> Definition:
        assert equality.head is not None
        body = self._read(equality.chain, 1)
        variables = _variables(_name(equality.head))
        arguments = equality.head.arguments if isinstance(equality.head, Call) else ()
        for span in self._directive.ranges:
            bound = span.index in variables or Name(span.index) in arguments
            if not bound and syntax.mentions(body, span.index):
                message = f"this defines a new name, which needs {span.index} as an index"
                raise ReadError(message, equality.head.place)
        ranges = tuple(span for span in equality.ranges.values() if span.index in variables)
        relation = Relation((equality.head, body), ranges, True, place=equality.head.place)
        domain = tuple(span for span in self._directive.ranges if span.index in variables)
        return replace(self._scope.definition(relation, equality.location(0)), domain=domain)

    def _read(self, chain: Chain, side: int) -> Node:
        syntax.check_depth(node := self._reader.sum(chain.sums[side]))
        return node

    def _claims(self, equality: _Equality, broken: set[Key]) -> None:
        """Each link is a claim. One that uses an unreadable definition has had its error."""
        chain = equality.chain
        links = range(equality.defines, len(chain.relations))
        sides = {at: self._read(chain, at) for at in range(links.start, links.stop + 1) if links}
        for link in links:
            pair = Relation((sides[link], sides[link + 1]), place=chain.relations[link].place)
            if not any(key_of(name) in broken for name in syntax.free_names(pair)):
                statement = Relation(pair.sides, self._ranges(pair, equality), place=pair.place)
                self._document.claims.append(self._scope.claim(statement, equality.location(link)))

    def _ranges(self, pair: Relation, equality: _Equality) -> tuple[Range, ...]:
        """The ranges of the indices that occur, and of those on which these depend."""
        known = {span.index: span for span in self._directive.ranges} | equality.ranges
        needed: list[Range] = []
        for span in reversed(known.values()):
            if any(syntax.mentions(part, span.index) for part in (pair, *needed)):
                needed.append(span)
        return tuple(reversed(needed))


def _defining_on_the_left(formula: Formula) -> Formula:
    """`A = B =: S` as `S = A = B`."""
    signs = [at for at, lexeme in enumerate(formula.lexemes) if lexeme.kind == "RELATION"]
    if not signs or formula.lexemes[last := signs[-1]].text != "=:":
        return formula
    before, sign, name = formula.lexemes[:last], formula.lexemes[last], formula.lexemes[last + 1 :]
    labels = [*formula.labels[-1:], *formula.labels[:-1]]
    return Formula([*name, sign._replace(text="="), *before], labels)


def _letters(formula: Formula) -> frozenset[str]:
    kinds = [lexeme.kind for lexeme in formula.lexemes]
    return frozenset(lexeme.text for lexeme in formula.lexemes[kinds.index("RELATION") :])


def _subscripts(formulas: Sequence[Formula]) -> set[str]:
    """Whatever stands in a subscript."""
    found: set[str] = set()
    for formula in formulas:
        depth = 0
        for before, lexeme in pairwise(formula.lexemes):
            if depth or before[:2] == ("SCRIPT", "_"):
                depth += (lexeme.kind == "LBRACE") - (lexeme.kind == "RBRACE")
                found.add(lexeme.text)
    return found


def _fixes_index(formula: Formula, scoped: set[str]) -> bool:
    """Whether this is the `k = 1` beside a formula, which holds for that display alone."""
    index, sign, *value = formula.lexemes
    if index.text not in {"i", "j", "k", *scoped} or sign.text != "=" or not value:
        return False
    return all(part.kind in ("NUMBER", "SIGN") or part.text == "N" for part in value)


def _lone_name(chain: Chain) -> Sequence[Item]:
    """The left side, if it is one letter with its scripts, and at most one round bracket."""
    try:
        items = ungrouped(run_of((Chain(chain.sums[:1], ()),)), False)
    except HiddenBracesError:
        return ()
    applied = len(items) == 2 and items[1].is_bracket("(") and items[1].is_bare
    return items if (len(items) == 1 or applied) and items[0].is_name else ()


def _is_unclear(item: Item) -> bool:
    return is_plain_number(item.lower) and run_of(item.lower)[0].text[0] != "0"


def _name(head: Name | Call) -> Name:
    return head.function if isinstance(head, Call) else head


def _variables(head: Name) -> list[str]:
    names = (name.name for index in head.indices for name in syntax.free_names(index))
    return [name for name in names if name != "N"]


def _takes_every_value(pattern: Node, index: Node) -> bool:
    """Whether 2k + 1, say, takes each value of another index, such as 5 or 4j − 1."""
    if not _variables(Name("", (pattern,))):
        return False
    start, following, *values = (_at(node, k) for node in (pattern, index) for k in (0, 1))
    step = following - start
    return step != 0 and all((value - start) % step == 0 for value in values)


def _at(index: Node, k: int) -> Fraction:
    """A linear index with k for its variable, and 0 for N."""
    match index:
        case syntax.Number(value):
            return value
        case syntax.Negative(operand):
            return -_at(operand, k)
        case syntax.Add(parts):
            return sum((_at(part, k) for part in parts), Fraction(0))
        case syntax.Multiply(parts):
            return math.prod((_at(part, k) for part in parts), start=Fraction(1))
    return Fraction(0 if index == Name("N") else k)
