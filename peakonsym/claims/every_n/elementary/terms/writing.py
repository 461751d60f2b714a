"""Write formulas back as ordinary claims, for the other provers and for messages."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.assertions import Assertion, Universal
from peakonsym.claims.every_n.elementary.terms.integers import (
    Affine,
    IndexTest,
    OutOfReach,
    Zone,
)
from peakonsym.claims.every_n.elementary.terms.trees import Tree
from peakonsym.language import syntax
from peakonsym.language.places import shorten
from peakonsym.language.printing import show
from peakonsym.language.records import Assumption, Claim, Definition
from peakonsym.language.settings import Declaration, Setting
from peakonsym.language.syntax import Name, Node, Range, Relation

GIVEN = "the hypotheses"  # the text of each assumption that is written here
_ZERO = syntax.Number(Fraction(0))
_TEXT_LENGTH = 160
_CONDITION_LENGTH = 200


class _SyntaxWriter:
    """Writes a formula as it is. Variables keep their names, in which # keeps them apart."""

    def variable(self, name: str) -> str:
        return name if name == "N" else f"index {name}"

    def index(self, index: Affine) -> Node:
        ordered = sorted(index.slopes, key=lambda pair: pair[1] < 0)
        terms = [_scaled(slope, [Name(self.variable(name))]) for name, slope in ordered]
        return syntax.add(
            terms + [_scaled(index.constant, [])] * (index.constant != 0 or not terms)
        )

    def span(self, name: str, low: Affine, high: Affine) -> Range:
        return Range(self.variable(name), self.index(low), self.index(high))

    def test(self, test: IndexTest) -> Relation:
        gap = test.gap
        left = Affine(tuple(pair for pair in gap.slopes if pair[1] > 0))
        if not left.slopes:
            sign = test.sign.replace(">", "<")
            return Relation(
                (self.index(Affine(gap.slopes) * -1), _scaled(gap.constant, [])), signs=(sign,)
            )
        return Relation((self.index(left), self.index(left - gap)), signs=(test.sign,))

    def node(self, term: Tree) -> Node:
        parts = term.parts
        match term.kind:
            case "number":
                return _scaled(term.label, [])
            case "count":
                return self.index(term.indices[0])
            case "name" | "folded":
                return Name(term.label[0], tuple(map(self.index, term.indices)))
            case "+":
                return syntax.add([*map(self.node, parts)])
            case "*" if parts[0].kind == "number":
                return _scaled(parts[0].label, [*map(self.node, parts[1:])])
            case "*":
                return syntax.multiply([*map(self.node, parts)])
            case "^" if parts[1] == trees.MINUS_ONE:
                return syntax.Reciprocal(self.node(parts[0]))
            case "^":
                return syntax.Power(*map(self.node, parts))
            case "call" | "rate":
                return syntax.call(term.label or "dt", self.node(parts[0]))
            case "if":
                then = syntax.Branch(self.node(parts[0]), tuple(map(self.test, term.tests)))
                return syntax.Cases((then, syntax.Branch(self.node(parts[1]))))
            case "sum" | "prod" if len(parts) == 1:
                span = self.span(term.label[0], term.low, term.high)
                return syntax.Indexed(term.kind, self.node(parts[0]), (span,))
        return self.other(term)

    def other(self, term: Tree) -> Node:
        raise OutOfReach(f"it contains {described(term)}")

    def relation(self, assertion: Assertion) -> Relation:
        return Relation((self.node(assertion.gap), _ZERO), signs=(assertion.sign,))

    def statement(self, universal: Universal, assertion: Assertion) -> Relation:
        situation, ends = universal.situation, Zone()
        for span in situation.ranges:
            ends = ends.over(*span)
        ranges = [self.span(*each) for each in situation.ranges]
        tests = [self.test(IndexTest(gap)) for gap in sorted(situation.zone.gaps - ends.gaps)]
        conditions = (*tests, *map(self.relation, situation.provided))
        return replace(self.relation(assertion), ranges=tuple(ranges), conditions=conditions)


def _scaled(scale: Fraction | int, factors: Sequence[Node]) -> Node:
    size = [syntax.Number(abs(Fraction(scale)))] * (abs(scale) != 1 or not factors)
    node = syntax.multiply([*size, *factors])
    return syntax.Negative(node) if scale < 0 else node


class _ClaimWriter(_SyntaxWriter):
    """With `shares`, each sum and function gets a definition, so that it is worked out once."""

    def __init__(self, claim: Claim, shares: bool) -> None:
        self._claim, self._shares = claim, shares
        self._own = {each.key for each in claim.definitions} | {
            at.key for at in claim.setting.symbols
        }
        self.definitions: dict[Tree, Definition] = {}

    def node(self, term: Tree) -> Node:
        if term.kind == "call" and (term.label, 0) in self._own:
            raise OutOfReach(f"it needs the function {term.label}, which a name of the file hides")
        if not self._shares or term.kind not in ("sum", "call"):
            return super().node(term)
        if term not in self.definitions:
            body, names = super().node(term), [*map(self.variable, sorted(term.variables - {"N"}))]
            head = Name(f"part {len(self.definitions)}", tuple(map(Name, names)))
            self.definitions[term] = Definition(head, (*names,), (), body, (), self._claim.location)
        return self.definitions[term].head


def on_sites(
    claim: Claim, goal: Universal, assertion: Assertion, hypotheses: Iterable[Universal]
) -> Claim:
    """A claim in the declared names alone, with no ODEs and only the given hypotheses."""
    writer = _ClaimWriter(claim, shares=True)
    statement = writer.statement(goal, assertion)
    assumptions = [
        Assumption(writer.statement(each, one), claim.location, GIVEN)
        for each in hypotheses
        for one in each.assertions
    ]
    used = trees.everything_in([assertion.gap, *(each.gap for each in goal.situation.provided)])
    constants = {Declaration(each.label[0], (), "reals") for each in used if is_stand_in(each)}
    setting = Setting(n=("all",), symbols=claim.setting.symbols | constants)
    definitions = tuple(writer.definitions.values())
    return Claim(claim.name, statement, setting, definitions, claim.location, (*assumptions,))


def condition_text(condition: Relation) -> str:
    """How a verdict lists a condition of its claim."""
    return shorten(show(condition), _CONDITION_LENGTH)


def stand_in(number: int) -> Tree:
    """A new real constant."""
    return Tree("name", (f"constant {number}", "stand-in"))


def is_stand_in(term: Tree) -> bool:
    return term.kind == "name" and term.label[1] == "stand-in"


def in_closed_forms(claim: Claim, goal: Universal, assertion: Assertion) -> Claim:
    """A claim with the author's own definitions and assumptions, so folded names may stay."""
    return replace(claim, statement=_ClaimWriter(claim, shares=False).statement(goal, assertion))


class _SymbolWriter(_SyntaxWriter):
    """Writes each atom and each index as a constant of its own."""

    def __init__(self) -> None:
        self.symbols: dict[object, Declaration] = {}

    def _symbol(self, key: object, kind: str) -> str:
        return self.symbols.setdefault(key, Declaration(f"v{len(self.symbols)}", (), kind)).name

    def variable(self, name: str) -> str:
        return self._symbol(name, "reals")

    def node(self, term: Tree) -> Node:
        if term.kind == "if":
            return self.other(term)
        if term.kind not in trees.ATOMS or (
            term.kind == "name" and term.label[1] in ("time", "pi")
        ):
            return super().node(term)
        return Name(self._symbol(term, "symbols" if trees.is_plainly_positive(term) else "reals"))


def in_symbols(
    claim: Claim, assertion: Assertion, hypotheses: Iterable[Assertion], gaps: Iterable[Affine]
) -> Claim:
    """A claim with no N, in which the atoms are unrelated constants and the indices are real."""
    writer = _SymbolWriter()
    statement = writer.relation(assertion)
    given = [*map(writer.relation, hypotheses), *(writer.test(IndexTest(gap)) for gap in gaps)]
    assumptions = tuple(Assumption(each, claim.location, GIVEN) for each in given)
    setting = Setting(symbols=frozenset(writer.symbols.values()))
    return Claim(claim.name, statement, setting, (), claim.location, assumptions)


class _MessageWriter(_SyntaxWriter):
    """Writes the author's letters for the indices."""

    def variable(self, name: str) -> str:
        return name.partition("#")[0]

    def node(self, term: Tree) -> Node:
        if not term.bound:
            return super().node(term)
        taken = {self.variable(name) for name in term.variables}
        letter = next(each for each in (term.letter, *"jilrs", "j'") if each not in taken)
        parts = trees.general(term, Affine(((trees.fresh(letter), 1),)))
        body = self.node(parts[0]) if len(parts) == 1 else Name("…")
        return syntax.Indexed(term.kind, body, (self.span(letter, term.low, term.high),))

    def other(self, term: Tree) -> Node:
        if term.kind == "recursion":
            name = Name(term.label.name, tuple(map(self.index, term.indices)))
            return syntax.Call(name, tuple(map(self.node, term.parts))) if term.parts else name
        return self.node(term.parts[0]) if term.parts else Name("…")


def _text(write: Callable[[_MessageWriter], Node]) -> str:
    return shorten(show(write(_MessageWriter())), _TEXT_LENGTH)


def described(part: Tree | Affine | Assertion | IndexTest) -> str:
    """In the author's names."""
    if isinstance(part, Affine):
        return _text(lambda writer: writer.index(part))
    if isinstance(part, IndexTest):
        return _text(lambda writer: writer.test(part))
    if isinstance(part, Assertion):
        return _text(lambda writer: writer.relation(part))
    return _text(lambda writer: writer.node(part))
