"""The exact prover alone, with no search to stop it, against mpmath on tempting identities."""

import random

import mpmath
import pytest
import sympy
from sympy import Abs, Rational, cosh, exp, log, sinh, sqrt, tanh

from peakonsym._errors import InputError
from peakonsym.equations.symbols import dt, t
from peakonsym.expressions.trees import OutsideError
from peakonsym.proof.fixed_n.rules.assumptions import scope_of
from peakonsym.proof.fixed_n.rules.goals import Identity
from peakonsym.proof.fixed_n.rules.models import Parameters
from peakonsym.proof.fixed_n.rules.sign_cases import prove

a, b = sympy.symbols("a b", positive=True)


def random_tree(rng, depth):
    if depth == 0:
        return rng.choice([a, b, t, a - b, t - a, a + b, a * t, Rational(3, 2), sympy.Integer(-2)])
    f, g = random_tree(rng, depth - 1), random_tree(rng, rng.randrange(depth))
    shapes = [
        lambda: f + g,
        lambda: f - g,
        lambda: f * g,
        lambda: f / g,
        lambda: f**2,
        lambda: Abs(f),
        lambda: sqrt(f**2 * Abs(g)),
        lambda: sqrt(f * g),
        lambda: (f**2) ** Rational(1, 3),
        lambda: log(f**2 * g**4),
        lambda: log(f * g),
        lambda: exp(f / 2),
        lambda: rng.choice([cosh, sinh, tanh])(f),
    ]
    with sympy.evaluate(False):
        return rng.choice(shapes)()


def tempting_pair(seed):
    """A tree and what SymPy makes of it when some of its parts are wrongly taken as positive."""
    rng = random.Random(seed)
    tree = random_tree(rng, rng.choice([2, 2, 3]))
    pretended = [part for part in (a - b, t - a, t) if rng.random() < 0.5]
    names = {part: sympy.Dummy(positive=True) for part in pretended}

    def rebuild(node):
        if node in names:
            return names[node]
        return node.func(*map(rebuild, node.args)) if node.args else node

    other = sympy.expand_log(rebuild(tree), force=rng.random() < 0.5)
    other = other.xreplace({name: part for part, name in names.items()})
    return (dt(tree), other.diff(t)) if seed % 4 == 0 and not other.has(Abs) else (tree, other)


def value(node, point):
    """The real value, by mpmath. It raises ValueError or ArithmeticError if there is none."""
    if node.func is dt:
        return mpmath.diff(lambda time: value(node.args[0], {**point, t: time}), point[t])
    if node.is_Atom:
        return point[node] if node.is_Symbol else mpmath.mpmathify(node.evalf(80))
    parts = [value(argument, point) for argument in node.args]
    if any(abs(part) > 1e6 for part in parts):
        raise OverflowError
    if node.is_Add or node.is_Mul:
        return (mpmath.fsum if node.is_Add else mpmath.fprod)(parts)
    result = getattr(
        mpmath, {"Pow": "power", "Abs": "fabs"}.get(name := type(node).__name__, name)
    )(*parts)
    if mpmath.im(result) or not mpmath.isfinite(result):
        raise ValueError
    return result


def differ(left, right, seed):
    rng = random.Random(seed)
    for _ in range(12):
        point = {a: rng.uniform(0.1, 3), b: rng.uniform(0.1, 3), t: rng.uniform(-3, 3)}
        point = {symbol: mpmath.mpf(number) for symbol, number in point.items()}
        try:
            if abs(value(left, point) - value(right, point)) > 1e-20:
                return True
        except (ValueError, ArithmeticError):
            continue
    return False


def is_proved(left, right, conditional):
    try:
        scope = scope_of([left, right], None, conditional=conditional)
        prove(Identity(scope, "the claim", left, right), Parameters)
    except (OutsideError, InputError):
        return False
    return True


@pytest.mark.parametrize(
    "seeds",
    [range(80), pytest.param(range(80, 800), marks=pytest.mark.slow)],
    ids=["few", "many"],
)
def test_no_false_identity_is_proved(seeds):
    proved = false = 0
    with mpmath.workdps(80):
        for seed in seeds:
            left, right = tempting_pair(seed)
            if right.has(sympy.I, sympy.zoo, sympy.nan, sympy.re, sympy.im):
                continue
            is_false, holds = differ(left, right, seed), is_proved(left, right, seed % 2 == 0)
            assert not (is_false and holds), (seed, left, right)
            proved, false = proved + holds, false + is_false
    assert proved > len(seeds) / 2
    assert false > len(seeds) / 50
