"""Put the definitions and hypotheses of a scope in force, and make its claims."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from peakonsym.claims.latex.document.accounting import Display, Manuscript, not_checked
from peakonsym.claims.latex.document.dependence import Dependence
from peakonsym.claims.latex.document.faults import Faults
from peakonsym.claims.latex.document.heads import is_const
from peakonsym.claims.latex.document.hypotheses import as_ode, differentiated_name
from peakonsym.claims.latex.document.links import Link, LinkReader, StatedCase
from peakonsym.claims.latex.document.stated_bounds import at_other_points, bounds_among
from peakonsym.claims.latex.document.statements import (
    Statement,
)
from peakonsym.claims.latex.document.substitutions import with_substitutions
from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.derivatives import T, X
from peakonsym.claims.latex.formulas.linear_forms import ZERO, Linear, shifted
from peakonsym.claims.latex.formulas.time_dependence import moves
from peakonsym.claims.reading.name_checks import UnknownNameError
from peakonsym.language import syntax
from peakonsym.language.places import Location, Place, ReadError, shorten
from peakonsym.language.printing import show
from peakonsym.language.records import Claim, Definition, Key, key_of
from peakonsym.language.syntax import Name, Range, Relation


class Stater:
    """Adds to a manuscript what the `displays` of one scope state.

    `obstacle` says why no claim of the scope can be checked, if that is so. The letters in
    `solved` have values, so their ODEs are no longer hypotheses.
    """

    def __init__(
        self,
        manuscript: Manuscript,
        displays: Sequence[Display],
        links: LinkReader,
        faults: Faults,
        obstacle: str,
        solved: frozenset[str],
    ) -> None:
        self._manuscript, self._displays, self._obstacle = manuscript, displays, obstacle
        self._names, self._scope, self._links, self._faults = (
            links.names,
            links.names.scope,
            links,
            faults,
        )
        self._solved = solved
        self._bounds: dict[Key, list[Relation]] = {}  # those beside a definition or an ODE
        self.must_use: list[Definition] = []

    def state(self, cases: Sequence[StatedCase], links: Sequence[Link]) -> None:
        """Definitions and ODEs hold in the whole scope, and an inequality from its display on."""
        scope, derived = self._scope, self._names.derivatives.values()
        hidden = [scope.definition(each, Location(*each.place[:2])) for each in derived]
        given = [case for group in scope.definitions.values() for case in group]
        dependence = Dependence(self._names, [*given, *hidden, *(case for _, case in cases)])
        for case in hidden:
            scope.define(case)
        for statement, case in cases:
            is_defined = False
            with self._faults.reporting(statement.display, statement.formula.labels):
                self._define(
                    replace(case, body=dependence.completed(case.body, case.arguments)), statement
                )
                self._note_bounds(case.key, statement, links)
                is_defined = True
            if not is_defined:
                self._faults.note_broken(statement)
        ready = []
        for link in with_substitutions(links, scope):
            if link.statement.display.is_borrowed and not link.is_hypothesis:
                continue
            with self._faults.reporting(link.statement.display, [link.location.label]):
                own = tuple(each for each in link.statement.conditions if not each.ranges)
                pair = replace(link.pair, conditions=own)
                pair = rewriting.with_children(pair, dependence.completed)
                dependence.check_signs(pair)
                if link.is_given and self._is_ode(pair, link, links):
                    continue
                ready.append(replace(link, pair=self._with_ranges(pair, link.statement)))
        self._state_links(self._without_begging(ready))

    def _without_begging(self, links: Sequence[Link]) -> list[Link]:
        """What a solution is tested on is no hypothesis, unless the solution has no part in it."""
        tested = {link.pair for link in links if link.statement.display.tests}
        both = tested.intersection(link.pair for link in links if link.is_hypothesis)
        claimed = set(filter(self._involves_solution, both))
        return [
            link
            for link in links
            if not (link.is_hypothesis and link.pair in claimed)
            and not (link.statement.display.tests and link.pair in both - claimed)
        ]

    def _involves_solution(self, pair: Relation) -> bool:
        reached, waiting = set[Key](), list(syntax.free_names(pair))
        while waiting:
            if (key := key_of(waiting.pop())) not in reached:
                reached.add(key)
                cases = self._scope.definitions.get(key, ())
                waiting += [name for case in cases for name in syntax.free_names(case.body)]
        return any(name in self._solved for name, _ in reached)

    def _define(self, case: Definition, statement: Statement) -> None:
        self._scope.define(case)
        if not statement.display.is_borrowed or statement.display.is_cited:
            self._manuscript.definitions.append(case)
        is_given = statement.is_assumed or statement.display.is_borrowed
        if not is_given and not is_const(statement.chain.sums[-1]):
            self.must_use.append(case)

    def _note_bounds(self, key: Key, statement: Statement, links: Sequence[Link]) -> None:
        """In an assumed display, an inequality beside an equation is a hypothesis of its own."""
        beside = (each for each in links if each.statement.display is statement.display)
        assumed = [each.pair for each in beside if each.is_hypothesis]
        assumed = [each for each in assumed if not moves(each, self._names, by_t=False)]
        self._bounds.setdefault(key, []).extend(bounds_among([*statement.conditions, *assumed]))

    def _is_ode(self, pair: Relation, link: Link, links: Sequence[Link]) -> bool:
        """Put the first link of a hypothesis in force if it is an ODE, and no constraint."""
        if pair.signs != ("=",) or not link.is_hypothesis:
            return False
        if (unknown := differentiated_name(pair)) and unknown.name in self._solved:
            return True
        if (solved := as_ode(pair, self._scope)) is None:
            fields = {key for key, each in self._scope.symbols.items() if each.kind == "fields"}
            keys = set(map(key_of, syntax.free_names(pair)))
            if keys & fields and pair.sides[0] not in (T, X):
                self._refuse_at_a_point(link, links, "for a field")
            return False
        self._refuse_at_a_point(link, links, "with a derivative")
        name, ode, divisors = solved
        self._define(self._links.case(ode, link.statement, name), link.statement)
        self._note_bounds(key_of(name), link.statement, links)
        for divisor in divisors:
            nonzero = replace(pair, sides=(divisor, ZERO), signs=("!=",))
            self._assume(replace(link, pair=self._with_ranges(nonzero, link.statement)))
        return True

    def _refuse_at_a_point(self, ode: Link, links: Sequence[Link], kind: str) -> None:
        """Such an equation is differentiated, which an initial or boundary condition cannot be."""
        variables = [T] if self._names.depends_on_time(("x", 0)) else [T, X]
        for link in (each for each in links if each.statement.display is ode.statement.display):
            if link.pair.signs == ("=",) and link.pair.sides[0] in variables:
                message = f"an equation {kind} cannot be assumed only at {show(link.pair)}"
                raise ReadError(
                    f"{message}; skip an initial or a boundary condition", ode.pair.place
                )

    def _with_ranges(self, pair: Relation, statement: Statement | None) -> Relation:
        """Add the ranges of the indices that occur, and of those on which these depend."""
        letters = rewriting.letters(*pair.sides, *pair.ranges)
        letters |= rewriting.letters(
            *(each for each in pair.conditions if self._links.bears_on(each, letters))
        )
        kept = tuple(each for each in pair.conditions if self._links.bears_on(each, letters))
        pair = replace(pair, conditions=kept)
        widening = () if statement and statement.is_variant else kept
        known = {span.index: _widened(span, widening) for span in self._links.directive.ranges}
        known |= statement.ranges if statement else {}
        outer = syntax.Indexed("sum", replace(pair, ranges=()), pair.ranges)
        needed: list[Range] = []
        for span in reversed(known.values()):
            if any(syntax.mentions(part, span.index) for part in (outer, *needed)):
                needed.append(span)
        return replace(pair, ranges=(*reversed(needed), *pair.ranges))

    def _state_links(self, links: Sequence[Link]) -> None:
        by_display: dict[int, list[Link]] = {}
        for link in links:
            by_display.setdefault(id(link.statement.display), []).append(link)
        for display in self._displays:
            if display.claimed:
                with self._faults.reporting(display):
                    for pair in display.claimed.links() or [display.claimed]:
                        self._claim(self._with_ranges(pair, None), display.location, display)
            seen: set[Relation] = set()  # a link that ± leaves alone is stated once
            for link in by_display.get(id(display), ()):
                if link.pair in seen and link.statement.is_variant:
                    continue
                seen.add(link.pair)
                with self._faults.reporting(display, [link.location.label]):
                    if link.is_hypothesis:
                        self._assume(link)
                    else:
                        self._require_solved(link)
                        with self._assuming_chains(link):
                            self._claim(link.pair, link.location, display)

    def _require_solved(self, link: Link) -> None:
        """The equation of a function that a solution leaves out is assumed, so it tests nothing."""
        unknown = differentiated_name(link.pair) if link.statement.display.tests else None
        if unknown and key_of(unknown) in self._scope.odes:
            advice = "name the equations that it solves, as in `solves LABEL [1]`"
            place = Place(link.location.file, link.location.line)
            raise ReadError(f"this solution gives {unknown.name} no value; {advice}", place)

    def _unread_hypothesis(self, claim: Claim) -> Display | None:
        """An unreadable hypothesis matters to each claim that may have a name in common with it."""
        unread = [
            display
            for display in self._displays
            if display.is_unreadable and (display.role == "hypothesis" or display.assumed)
        ]
        if not unread:
            return None
        trees: list[syntax.Node] = [
            claim.statement,
            *(each.statement for each in claim.assumptions),
        ]
        trees += [case.body for case in claim.definitions]
        keys = {key_of(name) for tree in trees for name in syntax.free_names(tree)}
        names = {key[0] for key in keys if self._scope.knows(key) or key == ("t", 0)}
        for display in unread:
            letters = display.letters
            # A marked letter, such as ahat, starts with its letter. Built-in names are all related.
            if (
                not letters
                or claim.setting.equation
                or any(name.startswith(tuple(letters)) for name in names)
            ):
                return display
        return None

    def _assume(self, link: Link) -> None:
        if any(each.ranges for each in link.statement.conditions):
            raise ReadError(
                "a hypothesis cannot have a condition with an ellipsis", link.pair.place
            )
        self._scope.check_relation(link.pair)
        assumption, display = self._scope.assume(link.pair, link.location), link.statement.display
        if not display.is_borrowed or display.is_cited:
            self._manuscript.assumptions.append(assumption)

    @contextmanager
    def _assuming_chains(self, link: Link) -> Iterator[None]:
        """A condition such as x_1 < ... < x_N has a range of its own, as only an assumption can."""
        count = len(self._scope.assumptions)
        try:
            for condition in (each for each in link.statement.conditions if each.ranges):
                self._scope.check_relation(condition)
                self._scope.assume(condition, link.location)
            yield
        finally:
            del self._scope.assumptions[count:]

    def _claim(self, pair: Relation, location: Location, display: Display) -> None:
        """A claim that needs something unreadable is listed as not checked."""
        obstacle = self._obstacle
        if pair.signs == ("!=",):
            message = "only equalities and inequalities can be checked; ≠ can be a condition"
            raise ReadError(message, pair.place)
        is_own = True
        try:
            self._scope.check_relation(pair)
            further = list(at_other_points(pair, self._bounds, self._scope))
            is_own = False
            claim = self._scope.claim(pair, location)
            for key in dict.fromkeys(case.key for case in claim.definitions):
                for proviso in self._links.provisos.get(key, ()):
                    self._scope.assume(proviso, location)
            for bound in dict.fromkeys(further):
                self._scope.assume(bound, location)
            claim = self._scope.claim(pair, location) if self._scope.assumptions else claim
            if unread := self._unread_hypothesis(claim):
                obstacle = f"the hypothesis on line {unread.location.line} cannot be read"
            lines = [
                self._faults.broken[case.key]
                for case in claim.definitions
                if case.key in self._faults.broken
            ]
        except ReadError as error:
            unknown = error.name if isinstance(error, UnknownNameError) else None
            broken = self._faults.broken.get(key_of(unknown)) if unknown else None
            if broken is None and not self._obstacle:
                if is_own:
                    raise
                self._manuscript.refuse(self._faults.with_advice(error))
            lines = [broken or error.place.line]
        if lines and not self._obstacle:
            obstacle = f"it needs line {lines[0]}, which cannot be read"
        if obstacle:
            name = shorten(show(pair), 100)
            unchecked = not_checked(name, self._scope.setting.equation, None, location, obstacle)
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
