"""Turn the displays of one scope into definitions, hypotheses and claims."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from peakonsym.claims.latex.document.accounting import Display, Manuscript, not_checked
from peakonsym.claims.latex.document.advice import Usage, applied_letters
from peakonsym.claims.latex.document.dependence import Dependence
from peakonsym.claims.latex.document.directives import Directive
from peakonsym.claims.latex.document.heads import HeadFinder, is_const, name_of, variables
from peakonsym.claims.latex.document.hypotheses import as_ode
from peakonsym.claims.latex.document.mentions import Mention, Mentions
from peakonsym.claims.latex.document.statements import (
    Statement,
    StatementReader,
    continued,
    plainly_defined,
)
from peakonsym.claims.latex.formulas import ellipses, rewriting
from peakonsym.claims.latex.formulas.conditions import ConditionReader, relation
from peakonsym.claims.latex.formulas.derivatives import by_site
from peakonsym.claims.latex.formulas.linear_forms import ZERO, Linear, shifted
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.time_dependence import moves
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.formulas.variants import relation_places
from peakonsym.claims.reading.name_checks import RESERVED, UnknownNameError
from peakonsym.expressions.arithmetic import YIELDING
from peakonsym.language import syntax
from peakonsym.language.places import Location, ReadError, ambiguous, shorten
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, Key, key_of
from peakonsym.language.syntax import Call, Name, Node, Range, Relation, call

_CONSTANT = Name("= const")
_Case = tuple[Statement, Definition]


@dataclass(frozen=True)
class _Link:
    """Two sides and a sign, from the chain of a statement."""

    pair: Relation
    statement: Statement
    location: Location

    @property
    def is_given(self) -> bool:
        """Even in a hypothesis, what follows "hence" is a claim."""
        statement = self.statement
        return statement.display.role == "hypothesis" and not statement.formula.is_conclusion


class ScopeReader:
    """Gathers a scope's displays, and reads them at its end, when all its names are known."""

    def __init__(self, directive: Directive, manuscript: Manuscript) -> None:
        self.directive, self._scope, self._manuscript = directive, directive.scope, manuscript
        self._mentions = Mentions()
        self._obstacle = ""  # why no claim of the scope can be checked
        self.usage: Usage | None = None
        self._displays: list[tuple[Display, list[Formula]]] = []
        self._turns: dict[int, int] = {}  # the place of each display among them, by its id
        self._broken: dict[Key, int] = {}  # the line of each definition that cannot be read
        self._provisos: dict[Key, list[Relation]] = {}
        self._trees: list[Node] = []
        self._must_use: list[Definition] = []
        self._errors_before = len(manuscript.errors)

    def add(self, display: Display, formulas: list[Formula]) -> None:
        """An unread display is added too, with no formulas."""
        self._turns[id(display)] = len(self._displays)
        self._displays.append((display, formulas))

    def mention(self, mentions: Sequence[Mention]) -> None:
        """Note formulas in the text, or in an unread display, that give a name a value."""
        for mention in mentions:
            self._mentions.add(mention, len(self._displays))

    @contextmanager
    def _reporting(self, display: Display | None, labels: Sequence[str] = ()) -> Iterator[None]:
        try:
            yield
        except ReadError as error:
            self._manuscript.refuse(self._with_advice(error), labels[0] if labels else "")
            if display is not None:
                display.is_unreadable = True
                self._note_unchecked(display, error)

    def _note_unchecked(self, display: Display, error: ReadError) -> None:
        """A display that continues a faulty one has no error of its own, but must be listed."""
        place, equation = display.location, self._scope.setting.equation
        if error.place.file == place.file and error.place.line < place.line:
            cause = f"it needs line {error.place.line}, which cannot be read"
            display.unchecked.append(not_checked("this display", equation, None, place, cause))

    def _with_advice(self, error: ReadError) -> ReadError:
        if not isinstance(error, UnknownNameError) or not error.message.startswith("undeclared"):
            return error
        usage = self.usage or Usage(self._reader, ())
        advice = usage.advice(error.name)
        if mention := self._mentions.of(error.name, self._reader):
            advice = f"line {mention.place.line} gives it a value, but {mention.remedy}"
        return ReadError(f"undeclared name {shorten(error.name.name)}; {advice}", error.place)

    def finish(self) -> None:
        errors = [] if self.directive.is_broken else self.directive.apply_lines(self._manuscript)
        if errors:
            self._obstacle = f"the comment on line {errors[0].place.line} cannot be read"
        for error in errors:
            self._manuscript.refuse(error)
        if self.directive.is_broken:
            for display, _ in self._displays:
                display.is_unreadable = display.role != "skipped"
            return
        self._state(*self._read_all())

    def unknown_names(self) -> list[Key]:
        """Read the displays without stating them, and list the names that have no meaning."""
        cases, links = self._read_all()
        ranged = [(case.body, {*case.variables, *case.arguments}) for _, case in cases]
        ranged += [
            (part, {*link.statement.ranges, *(s.index for s in link.pair.ranges)})
            for link in links
            for part in link.pair.sides
        ]
        found = (
            key_of(name) for tree, own in ranged for name in syntax.free_names(tree, frozenset(own))
        )
        keys = (key for key in dict.fromkeys(found) if not self._names.knows(key))
        return [key for key in keys if key[0] not in (*RESERVED, *YIELDING, "pi", "[,]", "[]_")]

    def _read_all(self) -> tuple[list[_Case], list[_Link]]:
        self._names = Names(self._scope, self.directive.renames)
        self._names.ranges = {span.index: span for span in self.directive.ranges}
        self._names.indices = set(self._names.ranges)
        self._reader = Reader(self._names)
        statements = self._statements()
        HeadFinder(self._reader).find(statements)
        definitions, links = self._read(statements)
        self.usage = Usage(self._reader, self._trees)
        return definitions, links

    def _statements(self) -> list[Statement]:
        every = [formulas for _, formulas in self._displays]
        self._names.applied = applied_letters(each.lexemes for group in every for each in group)
        self._names.has_site_partials = any(
            by_site(each.lexemes) for group in every for each in group
        )
        defined = set().union(*map(plainly_defined, every)) - self._names.indices
        defined = {letter for letter in defined if not self._scope.knows((letter, 0))}
        self._conditions = ConditionReader(self._reader, defined)
        reader = StatementReader(self._conditions, self._names.indices, self._reporting)
        found: list[Statement] = []
        last: Statement | None = None
        loose: list[Formula] = []  # a display with no sign, which the next one continues
        for at, (display, formulas) in enumerate(self._displays):
            if last and last.display.is_inline and not display.is_inline:
                last = None  # the display might as well continue an earlier display
            before = loose or ([last.formula] if last else [])
            if is_sequel := bool(before) and _continues(formulas):
                formulas = continued(formulas, before)
            elif _continues(formulas):
                with self._reporting(display):
                    message = (
                        "this continues a formula, but none that could be read ends just before it"
                    )
                    raise ReadError(message, formulas[0].lexemes[0].place)
                formulas = []
            following = every[at + 1] if at + 1 < len(every) else []
            loose = formulas if _continues(following) and _is_one_side(formulas) else []
            own = [] if loose else reader.read(formulas, display)
            if loose:
                display.continued_by = self._displays[at + 1][0]
            if is_sequel and last and own:
                own[0].ranges = last.ranges | own[0].ranges
                own[0].conditions += last.conditions
            is_plain = own and not display.is_unreadable and not own[-1].is_variant
            last = own[-1] if is_plain else None
            found += own
        return found

    def _read(self, statements: Sequence[Statement]) -> tuple[list[_Case], list[_Link]]:
        cases: list[_Case] = []
        links: list[_Link] = []
        for statement in statements:
            is_read = False
            with self._reporting(statement.display, statement.formula.labels):
                self._trees += (sides := self._sides(statement))
                if statement.defines:
                    cases += [(statement, case) for case in self._definition(statement, sides[1])]
                is_read = True
                links += self._links(statement, sides)
            if statement.defines and not is_read:
                self._break(statement)
        return cases, links

    def _break(self, statement: Statement) -> None:
        assert statement.head is not None
        self._broken[key_of(name_of(statement.head))] = statement.chain.place.line

    def _sides(self, statement: Statement) -> list[Node]:
        """The trees of a chain's sides. A definition's head stands for its left side."""
        sums, head = statement.chain.sums, statement.head if statement.defines else None
        free = {*statement.ranges, *(rewriting.letters(head) if head else ())}
        if head and key_of(name_of(head)) in self._names.of_lists:
            if len(sums) > 2:
                raise ReadError("a function of a list is defined by one equality", head.place)
            return [head, self._names.of_lists[key_of(name_of(head))].body()]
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
        mention = self._mentions.rival(statement, self._turns[id(display)], self._reader)
        if mention and display.role != "hypothesis":
            raise ReadError(
                f"this would define {show(name)}, but line {mention.place.line} gives it a value "
                f"too, so it may be a claim; {mention.remedy}. If this is the definition, put "
                "`% peakonsym: assume` before it",
                head.place,
            )
        if key_of(name) in self._names.of_lists:
            return []  # it is written out wherever it is used
        return [self._case(Relation((head, body), defines=True, place=head.place), statement, name)]

    def _case(self, pair: Relation, statement: Statement, name: Name) -> Definition:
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
        conditions = tuple(each for each in statement.conditions if self._bears_on(each, letters))
        if not statement.is_variant and head in (name, Call(name, arguments)):
            provisos = [each for each in conditions if self._is_proviso(each, letters)]
            self._provisos.setdefault(key_of(name), []).extend(provisos)
            conditions = tuple(each for each in conditions if each not in provisos)
        pair = replace(pair, ranges=ranges, conditions=conditions, defines=True)
        case = self._scope.definition(pair, statement.location(0))
        domain = tuple(span for span in self.directive.ranges if span.index in own)
        if case.order:
            return replace(case, ranges=case.ranges or domain)
        return replace(case, domain=domain)

    def _is_proviso(self, condition: Relation, own: set[str]) -> bool:
        """Whether a definition's condition, such as t > 0, is assumed by each claim using it."""
        found = set(map(key_of, syntax.free_names(condition)))
        is_real = any(key == ("t", 0) or key in self._scope.symbols or key[1] for key in found)
        return is_real and found.isdisjoint((letter, 0) for letter in own - {"t"})

    def _bears_on(self, condition: Relation, letters: set[str]) -> bool:
        """A condition on k does not limit a formula beside it that has no k."""
        indices = self._conditions.indices_of(condition)
        return not indices or bool(indices & letters)

    def _links(self, statement: Statement, sides: Sequence[Node]) -> list[_Link]:
        links = []
        for at, pair in ellipses.links_of(relation(statement.chain, sides)):
            sign = statement.chain.relations[at]
            pair = replace(pair, place=sign.place)
            if at and pair.sides[0] == _CONSTANT and pair.signs == ("=",):  # A = const = B
                pair = replace(pair, sides=(sides[at - 1], pair.sides[1]))
            if at or not statement.defines:
                links += [
                    _Link(each, statement, statement.location(at))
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
        is_known = all(self._names.knows(key_of(n)) for n in syntax.free_names(side) if n.indices)
        has_index = any(syntax.mentions(side, each) for each in (*self._names.indices, *ranged))
        if is_known and has_index and not setting.equation and not moves(side, self._names):
            readings = "constant in time, although nothing in it varies", "the same at each index"
            advice = "A name that varies must be given under `functions:`."
            raise ambiguous(*readings, advice, pair.place)
        derivatives = ("dt", "dx") if setting.has_fields else ("dt",)
        return [replace(pair, sides=(call(d, side, place=pair.place), ZERO)) for d in derivatives]

    def _state(self, cases: Sequence[_Case], links: Sequence[_Link]) -> None:
        """Definitions and ODEs hold in the whole scope, and an inequality from its display on."""
        scope, derived = self._scope, self._names.derivatives.values()
        hidden = [scope.definition(each, Location(*each.place[:2])) for each in derived]
        given = [case for group in scope.definitions.values() for case in group]
        dependence = Dependence(self._names, [*given, *hidden, *(case for _, case in cases)])
        for case in hidden:
            scope.define(case)
        for statement, case in cases:
            is_defined = False
            with self._reporting(statement.display, statement.formula.labels):
                self._define(
                    replace(case, body=dependence.completed(case.body, case.arguments)), statement
                )
                is_defined = True
            if not is_defined:
                self._break(statement)
        ready = []
        for link in links:
            with self._reporting(link.statement.display, [link.location.label]):
                own = tuple(each for each in link.statement.conditions if not each.ranges)
                pair = replace(link.pair, conditions=own)
                pair = rewriting.with_children(pair, dependence.completed)
                if link.is_given and self._is_ode(pair, link):
                    continue
                ready.append(replace(link, pair=self._with_ranges(pair, link.statement)))
        self._state_links(ready)

    def _define(self, case: Definition, statement: Statement) -> None:
        self._scope.define(case)
        self._manuscript.definitions.append(case)
        if statement.display.role != "hypothesis" and not is_const(statement.chain.sums[-1]):
            self._must_use.append(case)

    def _is_ode(self, pair: Relation, link: _Link) -> bool:
        """Put the first link of a hypothesis in force if it is an ODE. A later link is a claim."""
        if pair.signs != ("=",) or link.pair.place != link.statement.chain.relations[0].place:
            return False
        name, ode, divisors = as_ode(pair, self._scope)
        self._define(self._case(ode, link.statement, name), link.statement)
        for divisor in divisors:
            nonzero = replace(pair, sides=(divisor, ZERO), signs=("!=",))
            self._assume(replace(link, pair=self._with_ranges(nonzero, link.statement)))
        return True

    def _with_ranges(self, pair: Relation, statement: Statement) -> Relation:
        """Add the ranges of the indices that occur, and of those on which these depend."""
        letters = rewriting.letters(*pair.sides, *pair.ranges)
        letters |= rewriting.letters(
            *(each for each in pair.conditions if self._bears_on(each, letters))
        )
        kept = tuple(each for each in pair.conditions if self._bears_on(each, letters))
        pair = replace(pair, conditions=kept)
        widening = () if statement.is_variant else kept
        known = {span.index: _widened(span, widening) for span in self.directive.ranges}
        known |= statement.ranges
        outer = syntax.Indexed("sum", replace(pair, ranges=()), pair.ranges)
        needed: list[Range] = []
        for span in reversed(known.values()):
            if any(syntax.mentions(part, span.index) for part in (outer, *needed)):
                needed.append(span)
        return replace(pair, ranges=(*reversed(needed), *pair.ranges))

    def _state_links(self, links: Sequence[_Link]) -> None:
        hypotheses = (display for display, _ in self._displays if display.role == "hypothesis")
        unread = next((display for display in hypotheses if display.is_unreadable), None)
        seen: set[tuple[int, Relation]] = set()  # a link that ± leaves alone is stated once
        for link in links:
            display = link.statement.display
            if (id(display), link.pair) in seen and link.statement.is_variant:
                continue
            seen.add((id(display), link.pair))
            with self._reporting(display, [link.location.label]):
                if link.is_given and link.pair.signs != ("=",):
                    self._assume(link)
                else:
                    with self._assuming_chains(link):
                        self._claim(link, unread)
            if display.role == "hypothesis" and display.is_unreadable:
                unread = unread or display
        if len(self._manuscript.errors) == self._errors_before:
            with self._reporting(None):
                self._scope.check_cycles()
                self._manuscript.must_use += self._must_use

    def _assume(self, link: _Link) -> None:
        if any(each.ranges for each in link.statement.conditions):
            raise ReadError(
                "a hypothesis cannot have a condition with an ellipsis", link.pair.place
            )
        self._scope.check_relation(link.pair)
        self._manuscript.assumptions.append(self._scope.assume(link.pair, link.location))

    @contextmanager
    def _assuming_chains(self, link: _Link) -> Iterator[None]:
        """A condition such as x_1 < ... < x_N has a range of its own, as only an assumption can."""
        count = len(self._scope.assumptions)
        try:
            for condition in (each for each in link.statement.conditions if each.ranges):
                self._scope.check_relation(condition)
                self._scope.assume(condition, link.location)
            yield
        finally:
            del self._scope.assumptions[count:]

    def _claim(self, link: _Link, unread: Display | None) -> None:
        """A claim that needs something unreadable is listed as not checked."""
        display, obstacle = link.statement.display, self._obstacle
        if link.pair.signs == ("!=",):
            message = "only equalities and inequalities can be checked; ≠ can be a condition"
            raise ReadError(message, link.pair.place)
        if unread:
            obstacle = f"the hypothesis on line {unread.location.line} cannot be read"
        is_own = True
        try:
            self._scope.check_relation(link.pair)
            is_own = False
            claim = self._scope.claim(link.pair, link.location)
            for key in dict.fromkeys(case.key for case in claim.definitions):
                for proviso in self._provisos.get(key, ()):
                    self._scope.assume(proviso, link.location)
            claim = (
                self._scope.claim(link.pair, link.location) if self._scope.assumptions else claim
            )
            lines = [
                self._broken[case.key] for case in claim.definitions if case.key in self._broken
            ]
        except ReadError as error:
            unknown = error.name if isinstance(error, UnknownNameError) else None
            broken = self._broken.get(key_of(unknown)) if unknown else None
            if broken is None and not self._obstacle:
                if is_own:
                    raise
                self._manuscript.refuse(self._with_advice(error))
            lines = [broken or error.place.line]
        if lines and not self._obstacle:
            obstacle = f"it needs line {lines[0]}, which cannot be read"
        if obstacle:
            name = shorten(show(link.pair), 100)
            unchecked = not_checked(
                name, self._scope.setting.equation, None, link.location, obstacle
            )
            display.unchecked.append(unchecked)
        else:
            self._manuscript.claims.append(claim)
            display.claims.append(claim)


def _widened(span: Range, conditions: Sequence[Relation]) -> Range:
    """A formula for k ≥ 0 is claimed at 0, even if the scope's range starts at 1."""
    starts = []
    for link in (link for each in conditions for link in each.links()):
        (sign,) = link.signs
        low, index = link.sides[:: 1 if "<" in sign else -1]
        form = Linear.of(low) if sign not in ("=", "!=") else None
        if index == Name(span.index) and form is not None and form.is_constant:
            starts.append(
                math.ceil(form.constant) if "=" in sign else math.floor(form.constant) + 1
            )
    if starts and isinstance(span.low, syntax.Number) and max(starts) < span.low.value:
        return replace(span, low=shifted(ZERO, max(starts)))
    return span


def _continues(formulas: Sequence[Formula]) -> bool:
    return bool(formulas) and formulas[0].lexemes[0].kind == "RELATION"


def _is_one_side(formulas: Sequence[Formula]) -> bool:
    return len(formulas) == 1 and not relation_places(formulas[0])
