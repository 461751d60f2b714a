"""Generated modules, and the stated formulas in mpmath to compare them with."""

import math
import types
from dataclasses import replace
from functools import cache

import mpmath
import numpy as np
import sympy

from peakonsym.algebra.any_ring.evaluate import Evaluator
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import t as time
from peakonsym.equations.symbols import theta
from peakonsym.export.python import module as default
from peakonsym.export.subject import Subject
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict

DIGITS = 300  # the stated W_k can cancel a hundred of them
VERDICT = Verdict(name="test", equation=None, n=None, verdict="proved", conditions=ODE_CONDITIONS)


@cache
def train_of(words):
    """The train for words such as "ch 3", "gx uuv", "dp 2,1" or "dp 3 antiresonant"."""
    name, shape, *antiresonant = words.split()
    if shape.isdigit():
        return make_train(name, int(shape), antiresonant=bool(antiresonant))
    if shape.isalpha():
        return make_train(name, layout=shape)
    return make_train(name, multiplicities=[int(d) for d in shape.split(",") if d])


def to_python(train, verdict, command):
    return default.to_python(Subject(train, verdict, command))


def run(text):
    module = types.ModuleType("generated")
    exec(compile(text, "generated.py", "exec"), module.__dict__)
    return module


@cache
def text_of(words):
    train = train_of(words)
    return to_python(train, VERDICT, f"peakonsym export {train.options} --format python")


@cache
def module_of(words):
    return run(text_of(words))


class Reference:
    """The train's statement at one time, with none of the module's rewriting."""

    def __init__(self, words, t, parameters):
        self.train = train = train_of(words)
        self.power = train.equation.closed_form.power
        with mpmath.workdps(DIGITS):
            values = {time: mpmath.mpf(float(t))}
            for name, symbols in train.parameters.items():
                numbers = np.atleast_1d(parameters.get(name, ())).tolist()
                values |= zip(sympy.flatten([symbols]), map(mpmath.mpmathify, numbers), strict=True)
            start = Evaluator(mpmath.mpf, lambda e: _leaf(e, values, start))
            self.values = values | {a: start(later) for a, later in _advanced(train).items()}
            self.value = Evaluator(mpmath.mpf, self._leaf)
            self.x = [self.logarithm(site.position) for site in train.sites]

    def _leaf(self, leaf):
        if leaf.is_Symbol:
            return self.values[leaf]
        total = _subset_sum(self.train, leaf)
        if not all(measure.is_simple for measure in total.measures):
            return sum(map(self.value, total.terms()))
        total = replace(total, measures=tuple(m.map(self.value) for m in total.measures))
        return sum(map(math.prod, total.factors()))

    def logarithm(self, expression):
        return mpmath.log(self.value(_unfolded(self.train, expression)).real) / self.power

    @property
    def m(self):
        with mpmath.workdps(DIGITS):
            return [
                self.value(_unfolded(self.train, site.amplitude)).real
                * mpmath.exp((self.power - 1) * x)
                for site, x in zip(self.train.sites, self.x, strict=True)
            ]

    def wave(self, x, component="u", slope=False):
        with mpmath.workdps(DIGITS):
            return sum(
                m * mpmath.exp(-abs(x - site)) * (mpmath.sign(site - x) if slope else 1)
                for letter, site, m in zip(self.train.layout, self.x, self.m, strict=True)
                if letter == component
            )

    def characteristic(self, k, value):
        stated = self.train.at_level(self.train.equation.closed_form.characteristic, k)
        with mpmath.workdps(DIGITS):
            return self.logarithm(stated.xreplace({theta: sympy.Rational(value)}))

    @property
    def in_order(self):
        gaps = np.diff(self.x)
        return all(x.imag == 0 for x in self.x) and all(gap > -1e-100 for gap in gaps)


def errors(words, t, parameters, reference=None):
    """The worst errors in x and in m, as shares of the bound 10^-12 (1 + |t| / min |λ|)."""
    module, exact = module_of(words), reference or Reference(words, t, parameters)
    nodes = np.abs([*parameters.get("lam", ()), *parameters.get("mu", ())])
    bound = 1e-12 * (1 + abs(t) / min(nodes, default=np.inf))
    x, m = module.positions(t, **parameters), module.amplitudes(t, **parameters)
    assert x.dtype == m.dtype == np.float64
    assert np.isfinite(x).all()
    assert not np.isnan(m).any()
    in_x = max(abs(ours - theirs) for ours, theirs in zip(x, exact.x, strict=True))
    return float(in_x / bound), float(max(map(_relative_error, m, exact.m)) / bound)


def _relative_error(ours, theirs):
    """Past the range of a double, the right answer is inf or 0."""
    if ours == float(theirs):
        return 0
    return abs(ours - theirs) / max(abs(theirs), np.finfo(float).tiny)


def _leaf(leaf, values, evaluate):
    return values[leaf] if leaf.is_Symbol else mpmath.exp(evaluate(leaf.args[0]))


@cache
def _advanced(train):
    return train.advanced()


@cache
def _unfolded(train, expression):
    return train.unfold(expression)


@cache
def _subset_sum(train, atom):
    return train.subset_sum(atom)
