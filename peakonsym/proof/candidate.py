"""Check a user's own formulas for positions and amplitudes against the peakon ODEs."""

import pickle
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train
from peakonsym.proof.engine.scope import scope_of, symbols_in
from peakonsym.proof.identity import as_expression, decide_solves
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.worker import Job, Limits, Stopped, run_jobs

MOST_SITES = 100
_NAME = "candidate"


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

    The expressions may use any parameters, with exp, log, roots, abs and hyperbolic functions. A
    symbol is real, and positive only if it was declared so. The verdict's `conditions` list what a
    proof took for granted. `t` is the time symbol, by default the one called t. For Geng–Xue,
    `layout` gives each site's component, and is interlacing by default. Past `timeout` seconds or
    `memory` GB, the verdict is `undecided`.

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
    job = Job(_NAME, _decide, (train.equation, train.layout, pickle.dumps([*x, *m]), time))
    (result,) = run_jobs([job], Limits(timeout=timeout, memory=memory))
    if isinstance(result, Stopped):
        name = train.equation.name
        return Verdict(
            name=_NAME, equation=name, n=train.n, verdict="undecided", reason=str(result)
        )
    return result


def _decide(equation: Equation, layout: str, pickled: bytes, time: Symbol) -> Verdict:
    with sympy.evaluate(False):  # or else SymPy would simplify the trees as it rebuilds them
        expressions = pickle.loads(pickled)
    x, m = expressions[: len(layout)], expressions[len(layout) :]
    verdict = decide_solves(equation, layout, x, m, name=_NAME, time=time, conditional=True)
    symbols = sorted(symbols_in(expressions), key=str)
    if verdict.verdict == "proved":
        return replace(verdict, conditions=(*_ranges(symbols), *verdict.conditions))
    if (example := verdict.counterexample) is not None:
        negative = [
            str(symbol)
            for symbol in symbols
            if symbol != time
            and symbol.is_negative is None
            and example.values[str(symbol)][0] == "-"
        ]
        if negative:
            hint = f"if {negative[0]} is meant to be positive, declare it with positive=True"
            remark = "\n".join(filter(None, [example.remark, hint]))
            return replace(verdict, counterexample=replace(example, remark=remark))
    return verdict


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
