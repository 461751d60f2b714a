"""Sort the formulas of one display into what it states, and the conditions that go with each."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from peakonsym.claims.latex.document.accounting import Display
from peakonsym.claims.latex.document.vectors import components, is_one_name
from peakonsym.claims.latex.formulas.conditions import ConditionReader, Proviso, excluding, spread
from peakonsym.claims.latex.formulas.layout import Chain, parse_layout
from peakonsym.claims.latex.formulas.names import INTEGERS, Names
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.variants import Variant, relation_places, variants
from peakonsym.claims.latex.tex.brackets import outermost
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language.places import Location, ReadError, ambiguous
from peakonsym.language.syntax import Call, Name, Range, Relation, mentions

Reporting = Callable[[Display, Sequence[str]], AbstractContextManager[None]]


@dataclass
class Statement:
    """A chain of relations, with the ranges and the conditions that are displayed beside it.

    `head` is the left side if that is a new name, and `defines` says that it is new here.
    """

    chain: Chain
    formula: Formula
    display: Display
    ranges: dict[str, Range] = field(default_factory=dict)
    conditions: tuple[Relation, ...] = ()
    head: Name | Call | None = None
    defines: bool = False
    is_variant: bool = False  # one of several that ± or cases stand for
    is_assumed: bool = False

    @property
    def right_side(self) -> list[Lexeme]:
        """All that follows the first sign."""
        return self.formula.lexemes[relation_places(self.formula)[0] + 1 :]

    def location(self, link: int) -> Location:
        place = self.chain.relations[link].place
        return Location(place.file, place.line, self.formula.labels[link])

    def under(self, proviso: Proviso) -> "Statement":
        ranges = {span.index: span for span in proviso.ranges} | self.ranges
        return replace(self, ranges=ranges, conditions=self.conditions + proviso.conditions)


class StatementReader:
    """Reads the displays of a scope, of which it needs only the `names` that comments give."""

    def __init__(self, conditions: ConditionReader, names: Names, reporting: Reporting) -> None:
        self._conditions, self._scoped, self._reporting = conditions, names.indices, reporting
        self._known = set(names.counts)

    def read(self, formulas: Sequence[Formula], display: Display) -> list[Statement]:
        """Text between the rows of a display, as from \\intertext, ends the reach of a range."""
        passages = groupby(formulas, key=lambda formula: formula.passage)
        return [each for _, passage in passages for each in self._read([*passage], display)]

    def _read(self, formulas: Sequence[Formula], display: Display) -> list[Statement]:
        """A displayed range goes with the statements before it, or else with those after it.

        It reaches past its own statements only if the scope has no range for its index. If it has
        one, an earlier line takes neither a single value, nor a range after a condition of its own.
        A condition goes with the statements before it on its line, or with all of them if it has
        its own line, but not with those before a full stop, "while" or "hence".
        """
        done: list[Statement] = []
        latest: list[tuple[Formula, Range]] = []
        whole: set[tuple[int, str]] = set()  # the id of each formula that holds "for all k", and k
        integers = {*INTEGERS, *self._scoped, *_subscripts(formulas)}
        uses = Counter(text for each in formulas for text in {part.text for part in each.lexemes})
        for stated, beside in self._grouped(formulas, display):
            own: list[Statement] = []
            for formula in stated:
                with self._reporting(display, formula.labels):
                    own += self._statements(formula, display, integers)
            ways = None
            with self._reporting(display, (beside or stated)[0].labels):
                read = self._conditions.alternatives(beside, integers) if beside else [Proviso()]
                _check_direction(read, beside, formulas)
                ways = read
                _check_use(ways, beside, uses, bool(stated))
                self._check_bearing(ways, uses)
            if ways is None:
                continue
            line = beside[0].lines[0] if beside else 0
            near = [each for each in own if each.formula.lines[1] == line] or own
            home = near[-1].formula if near else (stated or beside)[-1]
            near = [each for each in near if each.formula.assertion == home.assertion]
            general = {each.lexemes[0].text for each in beside if len(each.lexemes) == 1}
            last = beside[-1].lines[0] if beside else 0
            has_neighbour = any(each.formula.lines[1] == last for each in own)
            earlier = set(map(id, done))
            for span in ways[0].ranges if len(ways) == 1 else ():
                is_scoped, is_single = span.index in self._scoped, span.low == span.high
                is_shared = any(mentions(each, span.index) for each in ways[0].conditions)
                if not stated or not is_scoped:
                    latest.append((home, span))
                for statement in (*done, *own):
                    formula = statement.formula
                    if not self._reaches(span, home, formula) or (id(formula), span.index) in whole:
                        continue
                    # "if k = 1" is another case than an earlier "if k > 1", and not its range.
                    is_case = any(mentions(each, span.index) for each in statement.conditions)
                    is_parallel = is_case and id(statement) in earlier and not is_shared
                    is_apart = has_neighbour and (formula.lines[1] != last or is_parallel)
                    if is_case + is_single + (is_apart and is_scoped) < 2:
                        statement.ranges.setdefault(span.index, span)
            whole |= {(id(each.formula), index) for each in near for index in general}
            chosen = set(map(id, near))
            for each in own:
                done += [each.under(way) for way in ways] if id(each) in chosen else [each]
        for statement in done:
            reaching = (
                span for home, span in latest if self._reaches(span, home, statement.formula)
            )
            statement.ranges = {span.index: span for span in reaching} | statement.ranges
        return done

    def _reaches(self, span: Range, home: Formula, formula: Formula) -> bool:
        """Whether a range that stands beside `home` may also hold for another formula.

        It never passes a full stop. It passes "while" or "hence" only if that formula could have
        no other range for the index.
        """
        if span.index in self._scoped or span.low == span.high:
            return formula.assertion == home.assertion
        return formula.sentence == home.sentence

    def _check_bearing(self, ways: Sequence[Proviso], uses: Counter[str]) -> None:
        """A condition on indices that no other formula has would be dropped without a word."""
        for condition in (each for way in ways for each in way.conditions):
            indices = self._conditions.indices_of(condition)
            if indices and all(uses[index] < 2 for index in indices):
                message = f"this is read as a condition on {min(indices)}, which no formula beside"
                advice = "a claim needs its letters declared, or a display of its own"
                raise ReadError(f"{message} it has; {advice}", condition.place)

    def _grouped(
        self, formulas: Sequence[Formula], display: Display
    ) -> list[tuple[list[Formula], list[Formula]]]:
        """Runs of statements, each with the run of conditions that follows it."""
        groups: list[tuple[list[Formula], list[Formula]]] = []
        letters: set[str] = set()
        for at, formula in enumerate(formulas):
            with self._reporting(display, formula.labels):
                is_worded = any(each.word for each in formulas[at + 1 : at + 2])
                if self._is_condition(formula, letters, display, is_worded):
                    groups += [] if groups else [([], [])]
                    groups[-1][1].append(formula)
                else:
                    groups += [] if groups and not groups[-1][1] else [([], [])]
                    groups[-1][0].append(formula)
                    letters |= {lexeme.text for lexeme in formula.lexemes}
        return groups

    def _is_condition(
        self, formula: Formula, stated: set[str], display: Display, has_own: bool
    ) -> bool:
        """`has_own` says that a word such as "for" comes next."""
        if formula.is_conclusion or any(
            lexeme.kind == "BEGIN" or lexeme.text in "±∓"
            for lexeme in formula.lexemes
            if lexeme.text
        ):
            return False
        if self._conditions.is_about_indices(formula, is_first=not stated):
            return True
        if not formula.word and (not stated or has_own or display.assumes(formula)):
            return False
        return self._conditions.is_side_condition(formula, stated)

    def _statements(
        self, formula: Formula, display: Display, integers: set[str]
    ) -> list[Statement]:
        found: list[Statement] = []
        is_assumed = display.assumes(formula)
        turned = defining_on_the_left(formula)
        parts = [part for each in turned for part in components(each, self._known)]
        # In S = A = 0 from a comment's choice of formulas, S is defined and A = 0 is a claim.
        is_whole = display.role == "hypothesis" and not display.is_cited
        is_list = is_assumed and (is_whole or lists_names(formula))
        all_variants = [variant for part in parts for variant in variants(part, is_list)]
        for variant in all_variants:
            text = parse_layout(variant.formula.lexemes)
            if not any(chain.relations for chain in text):
                message = "this is displayed in scope, but is no equality or inequality"
                raise ReadError(message, text[0].place)
            for chain in spread(text):
                statement = Statement(chain, variant.formula, display, is_assumed=is_assumed)
                statement.is_variant = len(all_variants) > len(parts)
                found += map(statement.under, self._ways(variant, integers))
        return found

    def _ways(self, variant: Variant, integers: set[str]) -> list[Proviso]:
        """The conditions of a row of cases."""
        if not variant.conditions:
            return [Proviso()]
        if not _is_otherwise(variant.conditions):
            return self._conditions.alternatives(variant.conditions, integers)
        rows = (row for row in variant.others if not _is_otherwise(row))
        others = [way for row in rows for way in self._conditions.alternatives(row, integers)]
        return excluding([Proviso()], others, variant.conditions[0].lexemes[0].place)


def _is_otherwise(conditions: Sequence[Formula]) -> bool:
    return [lexeme.text for each in conditions for lexeme in each.lexemes] == ["otherwise"]


def _check_direction(
    ways: Sequence[Proviso], beside: Sequence[Formula], formulas: Sequence[Formula]
) -> None:
    """In "A, and if t > 0, B" the condition introduces B, but in "A; for t > 0" it limits A."""
    if not any(way.conditions for way in ways) or not (beside[0].word and beside[0].opens_clause):
        return
    after = formulas[formulas.index(beside[-1]) + 1 :]
    if after and not after[0].opens_clause:
        readings = "a condition on the formula before it", "one on the formula after it"
        advice = "Put it straight after its formula."
        raise ambiguous(*readings, advice, beside[0].lexemes[0].place)


def _check_use(
    ways: Sequence[Proviso], beside: Sequence[Formula], uses: Counter[str], has_statement: bool
) -> None:
    """What looks like a range or a condition, but limits nothing, was probably meant as a claim."""
    for way in ways:
        for span in way.ranges:
            if uses[span.index] < 2:
                message = (
                    f"this gives {span.index} a range, but no formula beside it has {span.index}"
                )
                raise ReadError(message, span.place)
        if way.conditions and not has_statement:
            letters = ", ".join(each.text for each in beside[0].lexemes if each.kind == "NAME")
            message = "this is read as a condition, but no formula stands before it"
            raise ReadError(
                f"{message}; are its letters ({letters}) declared?", way.conditions[0].place
            )


def continued(formulas: Sequence[Formula], before: Sequence[Formula]) -> list[Formula]:
    """A display that starts with a relation sign, with the last side of the formula before it."""
    first, *rest = formulas
    last = before[0].lexemes
    start = max(relation_places(before[0]), default=-1) + 1
    return [replace(first, lexemes=[*last[start:], *first.lexemes]), *rest]


def plainly_defined(formulas: Sequence[Formula]) -> set[str]:
    """The letters with no index that stand alone on one end of an equality."""
    found = set()
    for at, formula in enumerate(part for each in formulas for part in defining_on_the_left(each)):
        name, *rest = formula.lexemes
        is_list = any(formula.lexemes[each].kind == "COMMA" for each in outermost(formula.lexemes))
        is_value = at > 0 and name.text in INTEGERS and all(each.kind != "SCRIPT" for each in rest)
        if rest and rest[0].text == "=" and not (is_list or is_value or formula.word):
            found.add(name.text)
    return found


def lists_names(formula: Formula) -> bool:
    """Whether each side but the last is one name, as in a_0 = a_N = 0."""
    ends = pairwise([-1, *relation_places(formula)])
    return all(is_one_name(formula.lexemes[start + 1 : stop]) for start, stop in ends)


def defining_on_the_left(formula: Formula) -> list[Formula]:
    """`A = B =: S` as `S = A = B`. If A is one name, which it may define, `A = B` and `S = B`."""
    signs = relation_places(formula)
    if not signs or formula.lexemes[last := signs[-1]].text != "=:":
        return [formula]
    before, sign, name = formula.lexemes[:last], formula.lexemes[last], formula.lexemes[last + 1 :]
    *labels, label = formula.labels
    equals = sign._replace(text="=")
    is_equality = all(formula.lexemes[at].text in ("=", ":=") for at in signs[:-1])
    if len(signs) > 1 and (is_one_name(before[: signs[0]]) or not is_equality):
        named = replace(formula, lexemes=[*name, equals, *before[signs[-2] + 1 :]], labels=[label])
        return [replace(formula, lexemes=before, labels=labels), named]
    return [replace(formula, lexemes=[*name, equals, *before], labels=[label, *labels])]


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
