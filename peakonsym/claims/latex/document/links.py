"""Turn the statements of a scope into trees: cases of definitions, and links of chains."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from peakonsym.claims.latex.document.directives import Directive
from peakonsym.claims.latex.document.faults import Faults
from peakonsym.claims.latex.document.heads import is_const, name_of, variables
from peakonsym.claims.latex.document.mentions import Mentions
from peakonsym.claims.latex.document.statements import (
    Statement,
)
from peakonsym.claims.latex.formulas import ellipses, rewriting
from peakonsym.claims.latex.formulas.conditions import ConditionReader, relation
from peakonsym.claims.latex.formulas.linear_forms import ZERO, Linear, shifted
from peakonsym.claims.latex.formulas.notations.calculus import in_its_sense
from peakonsym.claims.latex.formulas.time_dependence import moves
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.language import syntax
from peakonsym.language.places import Location, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, Key, key_of
from peakonsym.language.syntax import Call, Name, Node, Range, Relation, call

_CONSTANT = Name("= const")
StatedCase = tuple[Statement, Definition]


@dataclass(frozen=True)
class Link:
    """Two sides and a sign, from the chain of a statement."""

    pair: Relation
    statement: Statement
    location: Location

    @property
    def is_given(self) -> bool:
        """Even in a hypothesis, what follows "hence" is a claim."""
        statement = self.statement
        return statement.is_assumed and not statement.formula.is_conclusion

    @property
    def is_hypothesis(self) -> bool:
        """Of an assumed chain, that is its first equality and each of its inequalities."""
        is_first = self.pair.place == self.statement.chain.relations[0].place
        return self.is_given and (is_first or self.pair.signs != ("=",))


class LinkReader:
    """`trees` has every side that was read.

    `provisos` has each definition's conditions, such as t > 0, which a claim that uses it assumes.
    """

    def __init__(
        self,
        directive: Directive,
        reader: Reader,
        conditions: ConditionReader,
        mentions: Mentions,
        faults: Faults,
    ) -> None:
        self.directive, self._scope = directive, directive.scope
        self._reader, self.names, self._conditions = reader, reader.names, conditions
        self._mentions, self._faults = mentions, faults
        self.trees: list[Node] = []
        self.provisos: dict[Key, list[Relation]] = {}

    def read(self, statements: Sequence[Statement]) -> tuple[list[StatedCase], list[Link]]:
        cases: list[StatedCase] = []
        links: list[Link] = []
        for statement in statements:
            is_read = False
            with self._faults.reporting(statement.display, statement.formula.labels):
                self.trees += (sides := self._sides(statement))
                if statement.defines:
                    cases += [(statement, case) for case in self._definition(statement, sides[1])]
                is_read = True
                links += self._links(statement, sides)
            if statement.defines and not is_read:
                self._faults.note_broken(statement)
        return cases, links

    def _sides(self, statement: Statement) -> list[Node]:
        """The trees of a chain's sides. A definition's head stands for its left side."""
        sums, head = statement.chain.sums, statement.head if statement.defines else None
        free = {*statement.ranges, *(rewriting.letters(head) if head else ())}
        if head and key_of(name_of(head)) in self.names.of_lists:
            if len(sums) > 2:
                raise ReadError("a function of a list is defined by one equality", head.place)
            return [head, self.names.of_lists[key_of(name_of(head))].body()]
        written = [total for total in sums[bool(head) :] if not is_const(total)]
        read = iter(self._reader.sides(written, free, defines=bool(head)))
        return [
            *filter(None, [head]),
            *(_CONSTANT if is_const(s) else next(read) for s in sums[bool(head) :]),
        ]

    def _definition(self, statement: Statement, body: Node) -> list[Definition]:
        head, display = statement.head, statement.display
        assert head is not None
        name = name_of(head)
        mention = self._mentions.rival(statement, display.turn, self._reader)
        if mention and not (statement.is_assumed or display.is_borrowed or display.is_solution):
            raise ReadError(
                f"this would define {show(name)}, but line {mention.place.line} gives it a value "
                f"too, so it may be a claim; {mention.remedy}. If this is the definition, put "
                "`% peakonsym: assume` before it",
                head.place,
            )
        if key_of(name) in self.names.of_lists:
            return []  # it is written out wherever it is used
        return [self.case(Relation((head, body), defines=True, place=head.place), statement, name)]

    def case(self, pair: Relation, statement: Statement, name: Name) -> Definition:
        """A definition or an ODE, with the ranges of its own indices."""
        own, head = variables(name), pair.sides[0]
        arguments = head.arguments if isinstance(head, Call) and head.function == name else ()
        for span in self.directive.ranges:
            is_bound = span.index in own or Name(span.index) in arguments
            if not is_bound and syntax.mentions(pair.sides[1], span.index):
                message = f"this defines {name.name}, which needs {span.index} as an index"
                raise ReadError(message, head.place)
        ranges = tuple(span for span in statement.ranges.values() if span.index in own)
        letters = {*own, *map(show, arguments)}
        conditions = tuple(each for each in statement.conditions if self.bears_on(each, letters))
        if not statement.is_variant and head in (name, Call(name, arguments)):
            provisos = [each for each in conditions if self._is_proviso(each, letters)]
            self.provisos.setdefault(key_of(name), []).extend(provisos)
            conditions = tuple(each for each in conditions if each not in provisos)
        pair = replace(pair, ranges=ranges, conditions=conditions, defines=True)
        case = self._scope.definition(pair, statement.location(0))
        domain = tuple(span for span in self.directive.ranges if span.index in own)
        if case.order and statement.display.is_cited:
            # The scope's ranges are those of its own displays.
            return replace(case, ranges=case.ranges or self._with_neighbours(case))
        if case.order:
            return replace(case, ranges=case.ranges or domain)
        return replace(case, domain=domain)

    def _with_neighbours(self, ode: Definition) -> tuple[Range, ...]:
        """The range in which a lattice equation has all its neighbours among the declared ones."""
        scope, index = self._scope, ode.head.indices[0] if len(ode.head.indices) == 1 else None
        if not isinstance(index, Name) or index.name not in ode.variables:
            return ()
        lows, highs = [], []
        for name in dict.fromkeys([ode.head, *syntax.free_names(ode.body)]):
            key = key_of(name)
            form = Linear.of(name.indices[0]) if key[1] == 1 and key in scope.symbols else None
            if form and form.slopes == {index.name: 1} and key not in scope.definitions:
                (extent,) = scope.symbols[key].extents
                lows.append(shifted(extent.low, -int(form.constant)))
                highs.append(shifted(extent.high, -int(form.constant)))
        if len(set(lows)) < 2:
            return ()
        low = reduce(lambda a, b: call("max", a, b), dict.fromkeys(lows))
        high = reduce(lambda a, b: call("min", a, b), dict.fromkeys(highs))
        return (Range(index.name, low, high, place=index.place),)

    def _is_proviso(self, condition: Relation, own: set[str]) -> bool:
        """Whether a definition's condition, such as t > 0, is assumed by each claim using it."""
        found = set(map(key_of, syntax.free_names(condition)))
        is_real = any(key == ("t", 0) or key in self._scope.symbols or key[1] for key in found)
        return is_real and found.isdisjoint((letter, 0) for letter in own - {"t"})

    def bears_on(self, condition: Relation, letters: set[str]) -> bool:
        """A condition on k does not limit a formula beside it that has no k."""
        indices = self._conditions.indices_of(condition)
        return not indices or bool(indices & letters)

    def _links(self, statement: Statement, sides: Sequence[Node]) -> list[Link]:
        links = []
        for at, pair in ellipses.links_of(relation(statement.chain, sides, is_claim=True)):
            sign = statement.chain.relations[at]
            pair = replace(pair, place=sign.place)
            pair = in_its_sense(pair, statement.formula, self._reader)
            if at and pair.sides[0] == _CONSTANT and pair.signs == ("=",):  # A = const = B
                pair = replace(pair, sides=(sides[at - 1], pair.sides[1]))
            if at or not statement.defines:
                display = statement.display
                links += [
                    Link(
                        each,
                        statement,
                        display.location if display.tests else statement.location(at),
                    )
                    for each in self._constant(pair, statement.ranges)
                ]
        return links

    def _constant(self, pair: Relation, ranged: Iterable[str]) -> list[Relation]:
        """f = const says that the derivatives of f vanish."""
        if _CONSTANT not in pair.sides:
            return [pair]
        if pair.signs != ("=",) or len(others := set(pair.sides) - {_CONSTANT}) != 1:
            raise ReadError("const can be read only as one side of an equality", pair.place)
        (side,) = others
        setting = self._scope.setting
        is_known = all(self.names.knows(key_of(n)) for n in syntax.free_names(side) if n.indices)
        has_index = any(syntax.mentions(side, each) for each in (*self.names.indices, *ranged))
        if is_known and has_index and not setting.equation and not moves(side, self.names):
            readings = "constant in time, although nothing in it varies", "the same at each index"
            advice = "A name that varies must be given under `functions:`."
            raise ambiguous(*readings, advice, pair.place)
        derivatives = ("dt", "dx") if setting.has_fields else ("dt",)
        return [replace(pair, sides=(call(d, side, place=pair.place), ZERO)) for d in derivatives]
