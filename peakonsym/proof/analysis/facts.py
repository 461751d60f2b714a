"""The hypotheses of a claim in one case, and the questions about them that go to the prover."""

from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym._errors import InputError
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.equations.train import Train
from peakonsym.expressions import arithmetic
from peakonsym.expressions.deferred import FieldValue, worded
from peakonsym.expressions.trees import OutsideError, difference, rational, symbols_in
from peakonsym.proof.analysis import fields
from peakonsym.proof.analysis.coefficients import Coefficients, key_of
from peakonsym.proof.analysis.constraints import ConstraintSolver, SolvedBranch, is_not_zero
from peakonsym.proof.analysis.knowledge import Knowledge, OpenSignError
from peakonsym.proof.analysis.resolving import Resolver
from peakonsym.proof.fixed_n.rules.assumptions import scope_of
from peakonsym.proof.fixed_n.rules.sign_cases import are_contradictory
from peakonsym.proof.identity import decide
from peakonsym.proof.system import Inequality, Relation, System
from peakonsym.proof.verdict import Verdict

_MOST_POINTS = 12
_DISTINCT = "the eigenvalues are distinct"
_NO_SOLUTION = (
    "the claim fails at values that meet the constraints at one point, but those may not belong to "
    "functions that meet them everywhere"
)


@dataclass(frozen=True)
class Givens:
    """Real hypotheses with no deferred nodes but the values of fields. The `zeros` are 0.

    `written_out` gives a sum of the train in the parameters.
    With `may_say_more`, some constraint is meant to hold beyond the one point.
    """

    train: Train | None
    written_out: Callable[[Expr], Expr]
    inequalities: tuple[Inequality, ...] = ()
    zeros: tuple[Expr, ...] = ()
    equations: tuple[fields.FieldEquation, ...] = ()
    may_say_more: bool = False


class CaseFacts(Knowledge):
    """`signs` has what was chosen for this case, and `conditions` gathers what the proofs list."""

    def __init__(self, givens: Givens, algebra: Coefficients, resolver: Resolver) -> None:
        self.givens, self.algebra, self.resolver, self.notes = givens, algebra, resolver, resolver
        self.conditions: dict[str, None] = {}
        self._signs: dict[Hashable, int | None] = {}
        self._zeros: dict[Hashable, bool] = {}
        self._nonzero: dict[Hashable, bool] = {}
        self._points: deque[dict[str, Fraction]] = deque(maxlen=_MOST_POINTS)
        self._branches: dict[Hashable, list[SolvedBranch]] = {}

    def sign(self, value: Expr) -> int:
        unit, scale = self._unit(value)
        if not scale or not unit.powers:
            return scale
        if (key := key_of(unit)) not in self._signs:
            tree, self._signs[key] = self.algebra.tree(unit), None
            for guess, left, relation, right in _sign_claims(tree):
                if self._signs_seen(unit) <= {guess} and self._holds(left, relation, right):
                    self._signs[key] = guess
                    break
            else:
                self._signs[key] = 0 if self.is_zero(tree) else None
        if (sign := self._signs[key]) is None:
            raise OpenSignError(value)
        return sign * scale

    def is_zero(self, value: Expr) -> bool:
        unit, scale = self._unit(value)
        if not scale or not unit.powers:
            return not scale
        if (key := key_of(unit)) not in self._zeros:
            is_possible = self._signs_seen(unit) <= {0}
            self._zeros[key] = is_possible and self._holds(self.algebra.tree(unit), "=", S.Zero)
        return self._zeros[key]

    def vanishes(self, value: Expr) -> bool:
        unit, scale = self._unit(value)
        if not scale or self._nonzero.get(key_of(unit)):
            return not scale
        factors = (self.algebra.factor(at) for at, count in unit.powers.items() if count > 0)
        doubtful = next((each for each in factors if not self._is_nonzero(each)), None)
        if doubtful is None or self._signs.get(key_of(unit)):
            return False
        if self.is_zero(value):
            return True
        raise OpenSignError(self.algebra.tree(doubtful), is_zero_test=True)

    def proved_sign(self, value: Expr, provided: Sequence[Inequality]) -> int | None:
        for sign, left, relation, right in _sign_claims(value):
            if self._holds(left, relation, right, provided):
                return sign
        return None

    def singularities(self, field: FieldValue) -> Sequence[Expr]:
        return fields.singularities(self.givens.equations, field)

    def _signs_seen(self, value: RationalFunction) -> set[int]:
        """The signs at the counterexamples so far. They only save attempts that would fail."""
        names, seen = self.algebra.inside(value), set[int]()
        for point in self._points if all(name.is_Symbol for name in names) else ():
            with suppress(KeyError, ZeroDivisionError):
                number = value.at({name: point[str(name)] for name in names})
                seen.add((number > 0) - (number < 0))
        return seen

    def cases(self, question: OpenSignError) -> Iterator[tuple[str, "CaseFacts"]]:
        """The cases that answer a question, with their names. Empty ones are left out."""
        unit, givens = self._unit(question.value)[0], self.givens
        key, tree = key_of(unit), self.algebra.tree(unit)
        options = {
            "> 0": Inequality(S.Zero, "<", tree, ""),
            "< 0": Inequality(tree, "<", S.Zero, ""),
        }
        options = {"!= 0": is_not_zero(tree)} if question.is_zero_test else options
        for text in [*options, *["= 0"] * (not self._nonzero.get(key))]:
            if text in options:
                more = replace(givens, inequalities=(*givens.inequalities, options[text]))
            else:
                more = replace(givens, zeros=(*givens.zeros, tree))
            case = CaseFacts(more, self.algebra, self.notes)
            case.conditions = self.conditions
            case._signs = {key: sign for key, sign in self._signs.items() if sign is not None}
            case._zeros = {key: True for key, is_zero in self._zeros.items() if is_zero}
            case._nonzero = {key: True for key, holds in self._nonzero.items() if holds}
            case._zeros[key], case._nonzero[key] = text == "= 0", text != "= 0"
            if text != "!= 0":
                case._signs[key] = {"> 0": 1, "< 0": -1, "= 0": 0}[text]
            if not case.is_empty():
                yield f"{worded(self.shown(tree))} {text}", case

    def shown(self, value: Expr) -> Expr:
        """The value in SymPy's own form, for a message."""
        plain = arithmetic.substitute(value, _plain_names([value]).get)
        return self.algebra(self._symbols(plain)).as_expr()

    def reduced(self, value: Expr) -> tuple[Expr, System, Mapping[Expr, Expr]]:
        """The value in plain symbols, what is assumed of those, and the field that each stands for.

        The constraints are used if they have just one branch.
        """
        (plain,), branches, _ = self._prepared([value], ())
        if len(branches) != 1:
            return plain, System(), self._symbols.values
        return (
            branches[0].applied(plain),
            System(assumptions=branches[0].hypotheses),
            self._symbols.values,
        )

    def is_empty(self) -> bool:
        """Whether the hypotheses were proved to contradict each other."""
        return not self._prepared([], ())[1]

    def _unit(self, value: Expr) -> tuple[RationalFunction, int]:
        """The value without its constant factor, and the sign of that factor."""
        exact = self.algebra(value)
        scale = (exact.constant > 0) - (exact.constant < 0)
        return (exact / exact.constant if scale else exact), scale

    def _is_nonzero(self, factor: RationalFunction) -> bool:
        if (key := key_of(factor)) not in self._nonzero:
            tree = self.algebra.tree(factor)
            if any(
                not self.algebra(difference(*pair)) ** 2 - factor**2 for pair in self._node_pairs
            ):
                self.conditions[_DISTINCT], self._nonzero[key] = None, True
            else:
                self._nonzero[key] = self._holds(S.Zero, "<", arithmetic.apply("abs", [tree]))
        return self._nonzero[key]

    @cached_property
    def _node_pairs(self) -> list[tuple[Expr, Expr]]:
        measures = self.givens.train.measures if self.givens.train else ()
        return [pair for measure in measures for pair in combinations(measure.nodes, 2)]

    def _holds(
        self, left: Expr, relation: Relation, right: Expr, provided: Sequence[Inequality] = ()
    ) -> bool:
        with suppress(InputError):  # what has no value in some branch is not proved there
            verdicts = self.verdicts(left, relation, right, "a side condition", provided)
            proofs = [*_up_to_a_failure(verdicts)]
            if proofs and all(proofs):
                self.conditions |= dict.fromkeys(c for each in proofs for c in each.conditions)
                return True
            is_plain = not (provided or self.givens.zeros or self.givens.equations)
            if proofs and is_plain and (example := proofs[-1].counterexample):
                point = {name: Fraction(value) for name, value in example.values.items()}
                self._points += [point] * (point not in self._points)
        return False

    def verdicts(
        self,
        left: Expr,
        relation: Relation,
        right: Expr,
        name: str,
        provided: Sequence[Inequality] = (),
        certain: bool = False,
    ) -> Iterator[Verdict]:
        """One for each branch of the constraints. With `certain`, a refutation can be relied on."""
        sides, branches, is_complete = self._prepared([left, right], provided)
        for branch in branches:
            verdict = self._decide(branch, sides, relation, name)
            if certain and verdict.counterexample:
                verdict = self._confirmed(branch, sides, relation, name)
                if verdict.counterexample and not is_complete:
                    doubt = "\n".join([_NO_SOLUTION, *verdict.details])
                    verdict = replace(
                        verdict, verdict="undecided", reason=doubt, counterexample=None
                    )
            yield verdict

    def _decide(
        self, branch: SolvedBranch, sides: Sequence[Expr], relation: Relation, name: str
    ) -> Verdict:
        system = System(assumptions=branch.hypotheses)
        left, right = map(branch.applied, sides)
        return decide(left, right, self.givens.train, name=name, relation=relation, system=system)

    def _confirmed(
        self, branch: SolvedBranch, sides: Sequence[Expr], relation: Relation, name: str
    ) -> Verdict:
        """A counterexample in which a field's points are distinct, with the solved symbols."""
        trees = [*sides, *(side for one in branch.hypotheses for side in (one.left, one.right))]
        trees += [each for pair in branch.solved for each in pair]
        try:
            apart = [
                replace(one, left=branch.applied(one.left)) for one in self._symbols.apart(trees)
            ]
            verdict = self._decide(branch.given(*apart), sides, relation, name)
        except InputError:
            verdict = None
        if verdict is None or (example := verdict.counterexample) is None:
            reason = "a field is taken at arguments that may be equal, and were not shown to be"
            return Verdict(name=name, equation=None, n=None, verdict="undecided", reason=reason)
        values, remarks = dict(example.values), [example.remark]
        for symbol, _ in branch.solved:
            solution = branch.applied(symbol)
            known = {
                s: S(Fraction(values[s.name])) for s in symbols_in([solution]) if s.name in values
            }
            exact = rational(arithmetic.substitute(solution, known.get))
            values.pop(symbol.name, None)
            if exact is None:
                remarks.append(f"there {symbol} = {worded(self.algebra(solution).as_expr())}")
            else:
                values[symbol.name] = str(exact)
        example = replace(example, values=values, remark="\n".join(filter(None, remarks)))
        return replace(verdict, counterexample=example)

    def _prepared(
        self, trees: Sequence[Expr], provided: Sequence[Inequality]
    ) -> tuple[list[Expr], list[SolvedBranch], bool]:
        """The trees in plain symbols, the branches, and whether each point of those is possible."""
        givens = self.givens
        hypotheses = [*givens.inequalities, *provided]
        sides = [side for one in hypotheses for side in (one.left, one.right)]
        found = fields.Consequences((), complete=True)
        if givens.equations:
            needed = fields.values_in([*trees, *sides, *givens.zeros])
            is_nonzero = lambda value: fields.is_proved_nonzero(self._pointwise, value)  # noqa: E731
            found = fields.consequences(givens.equations, needed, self, is_nonzero)
        zeros = [*found.zeros, *givens.zeros]
        names = _plain_names(
            [*trees, *sides, *zeros, *(givens.train.symbols if givens.train else ())]
        )

        def leaf(part: Expr) -> Expr | None:
            """A sum hides its parameters, for which a constraint may be solved."""
            if zeros and isinstance(part, AppliedUndef):
                return arithmetic.substitute(givens.written_out(part), leaf)
            return names.get(part)

        def plain(tree: Expr) -> Expr:
            return self._symbols(arithmetic.substitute(tree, leaf))

        zeros = [*map(plain, zeros)]
        hypotheses = [replace(h, left=plain(h.left), right=plain(h.right)) for h in hypotheses]
        if (key := (*zeros, *hypotheses)) not in self._branches:
            solver = ConstraintSolver(self.algebra, self._contradict, self._implied, self._rank)
            self._branches[key] = solver.branches(hypotheses, zeros)
        branches = self._branches[key]
        is_complete = found.complete and not givens.may_say_more
        if givens.equations:
            is_complete &= self._is_passive(zeros[: len(found.zeros)], branches, len(givens.zeros))
        return [*map(plain, trees)], branches, is_complete

    def _is_passive(
        self, zeros: Sequence[Expr], branches: Sequence[SolvedBranch], others: int
    ) -> bool:
        """Whether the equations were solved for their highest derivatives, and gave nothing else.

        Then the remaining derivatives are free, and further derivatives of the equations only fix
        higher ones. `others` counts the constraints at one point, which came after them.
        """
        inside = (self.algebra.inside(self.algebra(zero)) for zero in zeros)
        leaders = {max(names, key=self._rank) for names in inside if names}
        return len(branches) == 1 and all(
            {symbol for symbol, _ in each.solved[: len(leaders)]} == leaders
            and len(each.solved) <= len(leaders) + others
            for each in branches
        )

    def _contradict(self, hypotheses: Sequence[Inequality]) -> bool:
        system = System(assumptions=tuple(hypotheses))
        scope = scope_of([], self.givens.train, system=system, relation="<")
        return bool(hypotheses) and are_contradictory(scope)

    def _implied(self, symbol: Symbol) -> list[Inequality]:
        train = self.givens.train
        is_free = train is not None and train.multiplicities and symbol in train.flow
        found = [Inequality(S.Zero, "<", symbol, "")] * bool(symbol.is_positive and not is_free)
        found += [is_not_zero(difference(*pair)) for pair in self._node_pairs if symbol in pair]
        pairs = train.constraints if train else ()
        return found + [Inequality(a, "<", b, "") for a, b in pairs if symbol in (a, b)]

    def _rank(self, name: Expr) -> tuple[int, ...]:
        if (value := self._symbols.values.get(name)) is not None:
            return 2, *fields.rank_of(value), -1, *map(ord, value.name)
        return (int(not name.is_positive),)

    @cached_property
    def _symbols(self) -> fields.FieldSymbols:
        return fields.FieldSymbols(self._bare)

    @cached_property
    def _pointwise(self) -> "CaseFacts":
        """The same facts without the equations of the fields."""
        return self._with(replace(self.givens, equations=()))

    @cached_property
    def _bare(self) -> "CaseFacts":
        """The facts that are free of fields."""
        givens = self.givens
        plain = (h for h in givens.inequalities if not fields.values_in([h.left, h.right]))
        zeros = tuple(zero for zero in givens.zeros if not fields.values_in([zero]))
        return self._with(replace(givens, inequalities=tuple(plain), zeros=zeros, equations=()))

    def _with(self, givens: Givens) -> "CaseFacts":
        other = CaseFacts(givens, self.algebra, self.notes)
        other.conditions = self.conditions
        return other


def _sign_claims(value: Expr) -> list[tuple[int, Expr, Relation, Expr]]:
    return [(1, S.Zero, "<", value), (-1, value, "<", S.Zero)]


def _up_to_a_failure(verdicts: Iterator[Verdict]) -> Iterator[Verdict]:
    for verdict in verdicts:
        if verdict.is_fault:
            raise OutsideError(verdict.reason)
        yield verdict
        if not verdict:
            return


def _plain_names(trees: Sequence[Expr]) -> dict[Expr, Expr]:
    """For each bound variable, a symbol whose name no other has."""
    symbols = symbols_in(trees)
    taken, names = {each.name for each in symbols if not each.is_Dummy}, dict[Expr, Expr]()
    for dummy in sorted((each for each in symbols if each.is_Dummy), key=lambda s: s.dummy_index):
        name = dummy.name
        while name in taken:
            name += "'"
        taken.add(name)
        names[dummy] = Symbol(name, real=True)
    return names
