"""The value of a claim's side at one N, from the definitions alone, in 80-digit arithmetic.

It shares no code with the prover. The residues are explicit functions of t, and a derivative is a
central difference.
"""

import math
import random
from functools import cache
from itertools import combinations, product

import mpmath
import sympy

from peakonsym.equations.symbols import N, dt, t

mp = mpmath.mp.clone()
mp.dps = 80
STEP = mp.mpf(10) ** -18
FUNCTIONS = {sympy.exp: mp.exp, sympy.log: mp.log, sympy.Abs: abs, sympy.sign: mp.sign}
FUNCTIONS |= {sympy.cosh: mp.cosh, sympy.sinh: mp.sinh, sympy.floor: mp.floor, sympy.Pow: mp.power}
_integral = cache(lambda rate: sympy.integrate(rate, (t, 0, t)))


class DirectValues:
    def __init__(self, system, n):
        self.system, self.n, rng = system, n, random.Random(n)
        self.random = cache(lambda *_: mp.mpf(rng.uniform(0.5, 2)))
        self.counts = [int(sympy.S(count).subs(N, n)) for count in system.poles]
        self.total = cache(self._total)

    def node(self, kind, at, time):
        return self.random("node", kind, at) + self(self.system.flow.drift, {}, 0) * time

    def residue(self, kind, at, time):
        flow, start = self.system.flow, self.node(kind, at, 0)
        elapsed = self(_integral(flow.rate), {}, time)
        growth = elapsed * start if flow.inverted else elapsed / start
        if drift := self(flow.drift, {}, 0):  # then the rate is a constant
            growth = self(flow.rate, {}, 0) * mp.log(self.node(kind, at, time) / start) / drift
        return self.random("residue", kind, at) * mp.exp(growth)

    def _total(self, kernel, arguments, time):
        kinds, total = range(len(self.counts)), mp.zero
        if min(arguments[: len(kinds)]) < 0:
            return total
        for choice in product(*(combinations(range(self.counts[a]), arguments[a]) for a in kinds)):
            chosen = [(a, at, self.node(a, at, time)) for a in kinds for at in choice[a]]
            parts = [
                self.residue(a, at, time) * z ** arguments[len(kinds) + a] for a, at, z in chosen
            ]
            parts += [kernel.pair(y, z, a == b) for (a, _, y), (b, _, z) in combinations(chosen, 2)]
            total += math.prod(parts)
        return total

    def __call__(self, node, indices, time):
        system, head = self.system, node.func
        if node.is_Rational:
            return mp.mpf(node.p) / node.q
        if node.is_Symbol:
            known = {t: time, N: self.n, **indices}
            return mp.mpf(known[node]) if node in known else self.random(node)
        if head == dt:
            later, earlier = (self(node.args[0], indices, time + h) for h in (STEP, -STEP))
            return (later - earlier) / (2 * STEP)
        if isinstance(node, sympy.Piecewise):
            values = {N: self.n, **indices}
            return next(self(one, indices, time) for one, cond in node.args if cond.subs(values))
        if isinstance(node, sympy.Sum | sympy.Product):
            *inner, (bound, *ends) = node.limits
            term = head(node.function, *inner) if inner else node.function
            low, high = (int(self(end, indices, time)) for end in ends)
            terms = [self(term, {**indices, bound: at}, time) for at in range(low, high + 1)]
            return mp.fsum(terms) if head is sympy.Sum else mp.fprod(terms)
        values = [self(part, indices, time) for part in node.args]
        if node.is_Add or node.is_Mul:
            return mp.fsum(values) if node.is_Add else mp.fprod(values)
        if head in FUNCTIONS:
            return FUNCTIONS[head](*values)
        whole = tuple(map(int, values))
        if head in system.sums:
            return self.total(system.sums[head].kernel, whole, time)
        if head in system.nodes:
            return self.node(system.nodes.index(head), whole[0] - 1, time)
        if head in system.definitions:
            definition = system.definitions[head]
            return self(definition.expr, dict(zip(definition.variables, whole, strict=True)), time)
        return self.random(head, whole)


def holds_at(claim, n):
    """Whether the claim holds at one random point, for all indices. An undefined side fails."""
    values = DirectValues(claim.system, n)

    def holds(ranges, indices):
        if ranges:
            (name, *ends), *rest = ranges
            low, high = (int(values(end, indices, 0)) for end in ends)
            return all(holds(rest, {**indices, name: at}) for at in range(low, high + 1))
        left, right = (values(side, indices, mp.mpf(0.25)) for side in (claim.left, claim.right))
        if claim.relation != "=":
            return left < right
        return abs(left - right) < 1e-20 * (1 + abs(left))

    try:
        return holds(claim.ranges, {})
    except ZeroDivisionError:
        return False
