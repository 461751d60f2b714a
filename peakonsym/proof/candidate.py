"""Check a user's own formulas for positions and amplitudes against the peakon ODEs."""

import contextlib
import pickle
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.equations.train import Train
from peakonsym.expressions.trees import OutsideError, functions_in, shorten, symbols_in
from peakonsym.proof.conclusion import vetoed
from peakonsym.proof.expand import prove_by_expansion
from peakonsym.proof.fixed_n.judge import judge
from peakonsym.proof.fixed_n.rules.assumptions import Assumptions, scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity, Proposition, Solves, formulas_solve
from peakonsym.proof.fixed_n.search.points import EXTREME, QUICK, search
from peakonsym.proof.identity import as_expression, never_in_order, with_order_warning
from peakonsym.proof.sampling import blank_verdict
from peakonsym.proof.verdict import Counterexample, Verdict
from peakonsym.proof.workers.pool import Budget, Job, Stopped, run_jobs

MOST_SITES = 100
_NAME = "candidate"
_OUT_OF_ORDER = "at these values the sites are not in order; list them from left to right"
_WORTH_COMPARING = range(4, 8)  # below, the ODEs are quick; above, the closed form is out of reach


def verify_candidate(
    equation: str | Equation,
    x: Iterable[Expr],
    m: Iterable[Expr],
    t: Symbol | None = None,
    *,
    layout: str | None = None,
    timeout: float | None = 600,
    memory: float | None = None,
) -> Verdict:
    """Decide whether x_k(t) and m_k(t), from left to right, solve the ODEs for x_1 < ... < x_N.

    The expressions may use any parameters, with exp, log, roots, abs, and hyperbolic and
    trigonometric functions. A symbol is real, and positive only if it was declared so. The
    verdict's `conditions` list what a proof took for granted. `t` is the time symbol, by default
    the one called t. For Geng–Xue, `layout` gives each site's component, and is interlacing by
    default. Past `timeout` seconds or `memory` GB, the verdict is `undecided`.

    >>> c, t = sympy.symbols("c t")
    >>> verify_candidate("ch", x=[c * t], m=[c], t=t).verdict
    'proved'
    """
    x, m = _expressions(x, "x"), _expressions(m, "m")
    if len(x) != len(m):
        raise InputError(f"x has {len(x)} entries but m has {len(m)}; each site needs one of each")
    train = make_train(equation, len(x), layout=layout, limit=MOST_SITES)
    time = _time_symbol(t, [*x, *m])
    scope_of([*x, *m], None, time)  # refuses bad input before a worker starts
    job = Job(_NAME, _decide, (train, pickle.dumps([*x, *m]), time))
    (result,) = run_jobs([job], Budget(timeout=timeout, memory=memory))
    if isinstance(result, Stopped):
        return replace(blank_verdict(train, _NAME), reason=str(result), conditions=())
    return result


def _decide(train: Train, pickled: bytes, time: Symbol) -> Verdict:
    with sympy.evaluate(False):  # or else SymPy would simplify the trees as it rebuilds them
        given = pickle.loads(pickled)
    scope, blank = scope_of(given, None, time, conditional=True), blank_verdict(train, _NAME)
    if unknown := functions_in(given):  # even one that is named like ours
        reason = f"{min(map(shorten, unknown))} is not a function that the prover knows"
        return replace(blank, reason=reason, conditions=())
    statement = formulas_solve(
        scope, train.equation, train.layout, given[: train.n], given[train.n :]
    )
    verdict = _through_closed_form(train, statement, given) or _judged(statement, blank)
    if (example := verdict.counterexample) is not None:
        point = {symbol: Fraction(example.values[str(symbol)]) for symbol in scope.symbols}
        if never_in_order(scope, given[: train.n], [point]):
            example = replace(example, remark=f"{example.remark}\n{_OUT_OF_ORDER}".strip())
        return replace(verdict, counterexample=_with_hint(example, scope))
    if verdict.verdict == "proved":
        verdict = with_order_warning(verdict, scope, given[: train.n])
        return replace(verdict, conditions=(*_ranges(scope.symbols), *verdict.conditions))
    return verdict


def _judged(statement: Proposition, blank: Verdict) -> Verdict:
    """The referee reads only syntax trees, so here a proof by signs is tried at extreme points.

    A proof with a condition of its own may well fail elsewhere. Any other has met a fault.
    """
    verdict = judge(statement, blank)
    is_signed = verdict and statement.scope.has_signs
    if not is_signed or (example := search(statement, EXTREME).counterexample) is None:
        return verdict
    example = replace(example, n=blank.n if isinstance(blank.n, int) else None)
    refuted = replace(blank, verdict="refuted", conditions=(), counterexample=example)
    return refuted if verdict.conditions != blank.conditions else vetoed(blank, refuted.details)


def _through_closed_form(train: Train, statement: Solves, given: list[Expr]) -> Verdict | None:
    """Formulas that equal the closed form solve the ODEs if it does, which is quicker to prove."""
    scope = statement.scope
    if train.n not in _WORTH_COMPARING or scope.written != {*train.symbols, scope.time}:
        return None
    with contextlib.suppress(OutsideError, RecursionError):
        finding, later = search(statement, QUICK), train.advanced(scope.time)
        if finding.counterexample is not None or not finding.is_defined:
            return None
        for own, stated in zip(given, (*train.positions, *train.amplitudes), strict=True):
            stated = train.written_out(stated).xreplace(later)
            same = Identity(scope, _NAME, own, stated)
            if own != stated and not _judged(same, blank_verdict(train)):
                return None
        verdict = prove_by_expansion(train)
        return replace(
            verdict,
            name=_NAME,
            rests_on=("the formulas equal the closed form", *verdict.rests_on),
            conditions=(*verdict.conditions, "each argument of a logarithm or root is positive"),
        )
    return None


def _with_hint(example: Counterexample, scope: Assumptions) -> Counterexample:
    for symbol in scope.symbols:
        is_plain = symbol != scope.time and not scope.sign_of(symbol)
        if is_plain and example.values[str(symbol)].startswith("-"):
            hint = f"if {symbol} is meant to be positive, declare it with positive=True"
            return replace(example, remark=f"{example.remark}\n{hint}".strip())
    return example


def _ranges(symbols: Iterable[Symbol]) -> list[str]:
    """What the proof used about each symbol."""
    groups: dict[str, list[str]] = {}
    for symbol in symbols:
        kinds = ("positive", "negative", "nonnegative", "nonpositive")
        kind = next((kind for kind in kinds if getattr(symbol, f"is_{kind}")), "real")
        groups.setdefault(kind, []).append(str(symbol))
    return [
        f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} {kind}"
        for kind, names in groups.items()
    ]


def _expressions(values: Iterable[Expr], name: str) -> list[Expr]:
    if isinstance(values, sympy.MatrixBase):
        values = values.flat()
    if isinstance(values, str | bytes | Set | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list with one SymPy expression for each site")
    expressions = []
    for at, value in enumerate(values):
        try:
            expressions.append(as_expression(value))
        except InputError as error:
            raise InputError(f"{name}[{at}]: {error}") from None
    if not expressions:
        raise InputError(f"{name} is empty: give one expression for each site")
    return expressions


def _time_symbol(given: Symbol | None, expressions: list[Expr]) -> Symbol:
    if given is not None and not isinstance(given, Symbol):
        raise InputError(f"t must be a SymPy symbol, not {type(given).__name__}")
    named = [symbol for symbol in symbols_in(expressions) if symbol.name == "t"]
    if given is None and not named:
        raise InputError("no symbol is called t; say which one is time with t=")
    return named[0] if given is None else given
