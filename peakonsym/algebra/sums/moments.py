"""The sums of one measure of N nodes, in 2N moments that serve as free generators.

Hankel determinants need the moments β_n. Pfaffians also need s_n = s_{n,n+1}, which give the
rest through s_{i+1,j} + s_{i,j+1} = β_{i+1} β_j − β_i β_{j+1}. When each weight a at a node z has
a'/a = Σ g_k z^k, and each node has z'/z = Σ d_k z^k, with the same coefficients for all,

    β_n' = Σ (g_k + n d_k) β_{n+k},    s_ij' = Σ g_k (s_{i+k,j} + s_{i,j+k}).

The second needs nodes that do not move. For a' = a/z it is s_n' = β_n² − β_{n−1} β_{n+1}.

The sums of more than N nodes vanish, and that determines every moment outside a window. The
polynomials are far shorter than those in the nodes and weights.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import sympy

from peakonsym.algebra.any_ring.antidiagonals import Antidiagonals
from peakonsym.algebra.any_ring.determinants import determinant, pfaffian
from peakonsym.algebra.exact.rational import Field, RationalFunction
from peakonsym.algebra.sums.measures import Measure
from peakonsym.algebra.sums.subsets import Kernel, SubsetSum

beta, skew = sympy.Function("beta"), sympy.Function("skew")


@dataclass(frozen=True)
class FlowCoefficients:
    """The coefficients g_k of a weight's relative rate of change, and d_k of a node's."""

    growth: Mapping[int, RationalFunction]
    drift: Mapping[int, RationalFunction]


class _FormalMeasure:
    """Stands in for a `Measure` of any size. Its moments are polynomials in beta(n) and skew(n)."""

    def __init__(self, low: int, high: int) -> None:
        self.size = high - low
        self.field = Field([name(n) for n in range(low, high + 1) for name in (beta, skew)])
        self._variables = dict(zip(self.field.generators, self.field.ring.gens(), strict=True))
        self.zero = self.field.ring.constant(0)
        self.skew_moment = Antidiagonals(self._product, self._near_diagonal)

    def moment(self, n: int) -> Any:
        return self._variables[beta(n)]

    def _product(self, i: int, j: int) -> Any:
        return self.moment(i + 1) * self.moment(j) - self.moment(i) * self.moment(j + 1)

    def _near_diagonal(self, n: int) -> tuple[int, Any]:
        return n - n // 2, self._variables[skew(n // 2)] if n % 2 else self.zero

    def bimoment(self, other: Any, i: int, j: int) -> Any:
        """Twice I_ij, of the measure with itself."""
        return self.moment(i - 1) * self.moment(j) + self.skew_moment(i - 1, j)


class FreeMoments:
    """The free generators start at β_low. Call `attach` with a field that has them all."""

    def __init__(self, kernel: Kernel, size: int, low: int) -> None:
        self.kernel, self.size, self.low = kernel, size, low
        if kernel is Kernel.HANKEL:
            self.generators = [beta(low + n) for n in range(2 * size)]
        else:
            self.generators = [beta(low + n) for n in range(size + 1)]
            self.generators += [skew(low + n) for n in range(size - 1)]
        self.values: dict[sympy.Expr, RationalFunction] = {}
        self.divisors: list[RationalFunction] = []

    def attach(self, field: Field) -> None:
        self._field = field

    def has(self, kernel: Kernel) -> bool:
        """Whether these moments give the sums with a kernel. Skew moments give all three."""
        return kernel is Kernel.HANKEL or self.kernel is Kernel.PFAFFIAN

    def of(self, total: SubsetSum, kinds: Sequence[int] = ()) -> RationalFunction:
        """A sum over this measure. The formula holds for every size, also where the sum is zero."""
        measure: Any = _FormalMeasure(
            min(total.labels) - 1, max(total.labels) + 2 * max(total.sizes)
        )
        formal = SubsetSum(total.kernel, (measure,) * len(total.sizes), total.sizes, total.labels)
        doubled = min(total.sizes) if total.kernel is Kernel.CAUCHY else 0
        return self._image(measure, formal.from_moments()) / 2**doubled

    def rate(self, generator: sympy.Expr, flows: Sequence[FlowCoefficients]) -> RationalFunction:
        n, (flow,), terms = int(generator.args[0]), flows, []
        if generator.func == beta:
            terms += [g * self.value(beta(n + k)) for k, g in flow.growth.items()]
            terms += [n * d * self.value(beta(n + k)) for k, d in flow.drift.items() if n]
            return self._field.sum(terms)
        for k, g in flow.growth.items():
            measure = _FormalMeasure(n - abs(k), n + abs(k) + 1)
            shifted = measure.skew_moment(n + k, n + 1) + measure.skew_moment(n, n + 1 + k)
            terms.append(g * self._image(measure, shifted))
        return self._field.sum(terms)

    @staticmethod
    def true_value(measures: Sequence[Measure], name: sympy.Expr) -> Any:
        """What beta(n) or skew(n) is for a measure over any field."""
        n, (measure,) = int(name.args[0]), measures
        return measure.moment(n) if name.func == beta else measure.skew_moment(n, n + 1)

    def value(self, moment: sympy.Expr) -> RationalFunction:
        """Any moment in the free ones. It is right wherever none of `divisors` is zero."""
        if moment not in self.values:
            self.values[moment] = self._find_value(moment)
        return self.values[moment]

    def vanishes_at_nodes(self, place: int, nodes: Sequence[sympy.Expr]) -> bool:
        """Whether a factor is 0 once some generators of the field are the N simple nodes.

        They are the roots of p(z) = Σ e_i z^i, so each divided difference p[z_1, ..., z_k] is 0. It
        is monic in z_k, and dividing by all of them leaves a symmetric factor in the e_i alone.
        """
        field, coefficients = self._field, [sympy.Dummy() for _ in nodes]
        if not set(nodes).intersection(field.generators_in(place)):
            return False
        wider = Field([*reversed(nodes), *field.generators, *coefficients])
        variable = dict(zip(wider.generators, wider.ring.gens(), strict=True))
        rest = field.factors[place].compose(*map(variable.get, field.generators), ctx=wider.ring)
        quotient = [wider.ring.constant(1), *(variable[name] for name in reversed(coefficients))]
        differences = []
        for z in map(variable.get, nodes):
            for at in range(1, len(quotient)):  # Horner's scheme, which leaves the value last
                quotient[at] += quotient[at - 1] * z
            differences.append(quotient.pop())
        for difference in reversed(differences):
            rest %= difference
        *lower, leading = self._recurrence
        self.divisors.append(leading)
        values = {name: field.generator(name) for name in field.generators}
        values |= {name: e / leading for name, e in zip(coefficients, lower, strict=True)}
        return not field.compose(rest, [values[name] for name in wider.generators])

    def _formal_sum(self, size: int, label: int) -> tuple[Any, Any]:
        measure: Any = _FormalMeasure(label, label + 2 * size)
        return measure, SubsetSum(self.kernel, (measure,), (size,), (label,)).from_moments()

    def _image(self, measure: _FormalMeasure, polynomial: Any) -> RationalFunction:
        """A polynomial in any moments, as a rational function of the free ones."""
        polynomial, names = polynomial + measure.zero, measure.field.generators
        pairs = zip(names, polynomial.degrees(), strict=True)
        values = {name: self.value(name) for name, degree in pairs if degree > 0}
        return self._field.compose(polynomial, [values.get(name) for name in names])

    def _find_value(self, name: sympy.Expr) -> RationalFunction:
        n = int(name.args[0])
        if name in self.generators:
            return self._field.generator(name)
        if name == skew(self.low + self.size - 1):
            measure, relation = self._formal_sum(self.size + 1, self.low)
            slope = relation.derivative(measure.field.generators.index(name))
            rest = relation - slope * measure.skew_moment(n, n + 1)
            self.divisors.append(self._image(measure, slope))
            return self.divisors[-1] ** -1 * -self._image(measure, rest)
        # Solve Σ e_i β_{start+i} = 0, or Σ e_i s_{start+i,j} = 0, for its first or last term.
        below, is_skew = n < self.low, name.func == skew
        start = n if below else n + is_skew - self.size
        measure, unknown = _FormalMeasure(start, start + self.size), 0 if below else self.size
        column = n + 1 if below else n
        terms = [
            coefficient
            * self._image(
                measure, measure.skew_moment(row, column) if is_skew else measure.moment(row)
            )
            for row, coefficient in enumerate(self._recurrence, start)
            if row != start + unknown
        ]
        self.divisors.append(self._recurrence[unknown])
        sign = 1 if is_skew and not below else -1
        return sign * self._field.sum(terms) / self._recurrence[unknown]

    @cached_property
    def _recurrence(self) -> list[RationalFunction]:
        """A multiple of the coefficients e_0, ..., e_N of the polynomial whose roots are the nodes.

        They are the signed minors that leave one of N + 1 dependent rows out.
        """
        rows, measure = range(self.size + 1), _FormalMeasure(self.low, self.low + 2 * self.size)
        formal: Any = measure
        matrix = SubsetSum(self.kernel, (formal,), (self.size + 1,), (self.low,)).matrix()
        if self.kernel is Kernel.HANKEL:
            minors = [determinant([matrix[i][:-1] for i in rows if i != out]) for out in rows]
        else:
            for i in rows:
                matrix[i][self.size + 1 :] = [measure.moment(self.low + i)]
            border = [self.size + 1] * (self.size % 2)
            kept = [[i for i in rows if i != out] for out in rows]
            minors = [
                pfaffian([[matrix[i][j] for j in some + border] for i in some] + [[]] * len(border))
                for some in kept
            ]
        return [(-1) ** out * self._image(measure, minor) for out, minor in enumerate(minors)]


def obeys_the_rules(measure: Measure, dt: Callable[[Any], Any], low: int, high: int) -> bool:
    """Whether all that `FreeMoments` uses holds for a measure, with indices from low to high.

    That is: the relation between the s_ij, the two derivatives, and the recurrence whose
    characteristic roots are the nodes. The last makes every sum of more than N nodes vanish.
    """
    moment, skew_moment = cache(measure.moment), cache(measure.skew_moment)
    roots = [z for z, jet in zip(measure.nodes, measure.weights, strict=True) for _ in jet]
    recurrence: list[Any] = [1]
    for root in roots + [-node for node in measure.nodes[: len(measure.mirrors)]]:
        recurrence = [a - root * b for a, b in zip([0, *recurrence], [*recurrence, 0], strict=True)]

    def remainders() -> Iterator[Any]:
        for i in range(low, high + 1):
            yield dt(moment(i)) - moment(i - 1)
            if i < high:
                yield dt(skew_moment(i, i + 1)) - moment(i) ** 2 + moment(i - 1) * moment(i + 1)
            for j in range(i + 1, high):
                products = moment(i + 1) * moment(j) - moment(i) * moment(j + 1)
                yield skew_moment(i + 1, j) + skew_moment(i, j + 1) - products
        for start in range(low, high - measure.size + 1):
            rows = list(enumerate(recurrence, start))
            yield sum(e * moment(i) for i, e in rows)
            yield from (sum(e * skew_moment(i, j) for i, e in rows) for j in range(low, high + 1))

    return not any(remainders())
