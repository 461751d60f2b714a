"""Step 5. Rescale the exponentials so that the polynomials are short, symmetric and recognised."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

import sympy
from sympy import Expr, S, Symbol

from peakonsym.algebra.any_ring.spans import LinearSpan, relations_among
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.symbols import t
from peakonsym.finding.constants import ConstantFamily, FreeNames, Naming, members_of, naming
from peakonsym.finding.factors import Summed
from peakonsym.finding.kernels import KERNELS, KernelSum, KernelSums
from peakonsym.finding.lattice import Member
from peakonsym.finding.leading import LeadingMotion
from peakonsym.finding.products import Factorizer, PowerProduct, power, product_of

_SEEDS = 6  # polynomials that are tried as the one whose terms define the weights


@dataclass(frozen=True)
class ProductForm:
    """An unknown is `unit` times a product, its logarithm, or the derivative of its logarithm."""

    kind: Literal["product", "logarithm", "derivative"]
    unit: Expr
    product: PowerProduct


@dataclass(frozen=True)
class FoundForm:
    """A solution at one N, in weights `weight`[i] = `phase`[i]·exp(rates[i]·t).

    polynomials  the terms of each base that is a polynomial in the weights
    sums         None, unless every such base is a `KernelSum`
    fixed        the weights whose phase can be set to 1, as it changes nothing that others do not
    positive     what is taken to be positive, so that the ε decay
    """

    values: Mapping[Member, ProductForm]
    polynomials: Mapping[Any, Sequence[PowerProduct]]
    sums: KernelSums | None
    families: tuple[ConstantFamily, ...]
    nodes: ConstantFamily | None
    weight: str
    phase: str
    rates: tuple[Expr, ...]
    fixed: tuple[int, ...]
    positive: tuple[Expr, ...]
    irrationals: Mapping[Symbol, Expr]
    names: frozenset[str]

    @property
    def weights(self) -> list[Symbol]:
        return members_of(self.weight, len(self.rates))

    @property
    def kernel(self) -> Kernel | None:
        return self.sums.kernel if self.sums else None


def shapes(
    leading: LeadingMotion, summed: Summed, taken: Iterable[str], prefer_inverted: bool
) -> list[FoundForm]:
    """Ways to write the solution, the best first."""
    forms: list[FoundForm] = []
    for inverted in (prefer_inverted, not prefer_inverted):
        names = FreeNames(taken)
        if named := naming(leading, names, inverted):
            forms += _Shaper(leading, summed, named, names).forms()
    best = min(forms, key=_cost)
    return [
        _with_plain_constants(_without_drift(form))
        for form in sorted(forms, key=_cost)
        if form.sums or form is best
    ]


def _cost(form: FoundForm) -> tuple[bool, float]:
    if form.sums:
        labels = [int(total.label) for total in form.polynomials]
        return False, sum(label if label > 0 else -3 * label for label in labels)
    weights = set(form.weights)
    terms = [term for each in form.polynomials.values() for term in each]
    bases = Counter(base for term in terms for base in term.powers if base not in weights)
    size = sum(count * len(base.free_symbols or [1]) for base, count in bases.items())
    below = sum(count < 0 for term in terms for count in term.powers.values())
    pairs = [*zip(form.nodes.symbols if form.nodes else (), form.weights, strict=False)]
    astray = sum(bool(term[node]) and not term[weight] for node, weight in pairs for term in terms)
    return True, size + below / 2 + astray


class _Shaper:
    def __init__(
        self, leading: LeadingMotion, summed: Summed, named: Naming, names: FreeNames
    ) -> None:
        self._leading, self._summed, self._named = leading, summed, named
        weight, phase, stem = names("a w E"), names("c C"), names("T F P")
        self._weights = members_of(weight, len(named.order))
        self._constants = constants = {each for family in named.families for each in family.symbols}
        self._split = Factorizer({**named.sample, **dict.fromkeys(self._weights, 1.0)}, constants)
        self._renamed: dict[Expr, PowerProduct] = {}
        self._smalls = [self._in_weights(small) for small in leading.smalls]
        self._terms = {
            base: [
                self._constant(value) * product_of(map(PowerProduct.__pow__, self._smalls, at))
                for at, value in polynomial.items()
            ]
            for base, polynomial in zip(
                members_of(stem, len(summed.polynomials)), summed.polynomials, strict=True
            )
        }
        speeds = [leading.speeds[at] for at in named.order]
        relations = relations_among([speed.powers for speed in speeds])
        self._start = FoundForm(
            values=dict(self._values()),
            polynomials=self._terms,
            sums=None,
            families=named.families,
            nodes=named.nodes,
            weight=weight,
            phase=phase,
            rates=tuple(sympy.cancel(speed.rate.xreplace(named.values)) for speed in speeds),
            fixed=tuple(max(at for at, k in enumerate(each) if k) for each in relations),
            positive=tuple(dict.fromkeys(self._conditions())),
            irrationals=leading.regime.system.irrationals,
            names=frozenset(names.taken),
        )
        nodes = named.nodes.symbols if named.nodes else []
        self._kernels = [
            KernelSums(kernel, nodes, self._weights[: len(nodes)], self._split)
            for kernel in (KERNELS if nodes else ())
        ]

    def forms(self) -> Iterator[FoundForm]:
        """One form for each polynomial that may define the weights."""

        def length(base: Symbol) -> tuple[bool, int, Fraction | int]:
            terms = self._terms[base]
            degree = -sum(min(term[w] for term in terms) for w in self._weights)
            return len(terms) <= len(self._smalls), len(terms), degree

        bases = sorted(self._terms, key=length)
        for seed in bases[:_SEEDS] or [None]:
            form = self._rescaled([term for b in (seed, *bases) if b for term in self._terms[b]])
            yield next(filter(None, (_recognised(form, each) for each in self._kernels)), form)

    def _values(self) -> Iterator[tuple[Member, ProductForm]]:
        leading, regime = self._leading, self._leading.regime
        for (at, is_integral), exponents in self._summed.exponents.items():
            coordinate, sign = regime.system.coordinates[at], regime.signs[at]
            product = product_of(map(power, self._terms, exponents))
            assert coordinate.member is not None
            if is_integral and (speed := leading.speed_of(at)):
                product *= power(self._weights[self._named.order.index(speed[0])])
                yield coordinate.member, ProductForm("derivative", sign * speed[1], product)
                continue
            product *= self._in_weights([speed.powers[at] for speed in leading.speeds])
            for each, count in zip(leading.invariants, leading.limits[at], strict=True):
                product *= self._split(each.value.xreplace(self._named.values)) ** count
            if coordinate.kind == "exponential":
                yield coordinate.member, ProductForm("logarithm", 1 / coordinate.unit, product)
            else:
                product *= PowerProduct({}, sign)
                yield coordinate.member, ProductForm("product", S.One, product)

    def _conditions(self) -> Iterator[Expr]:
        """The differences in the rates of the ε, whose signs make those decay."""
        for decay in self._leading.decays:
            for base in self._split(decay.xreplace(self._named.values)).powers:
                signs = {term.could_extract_minus_sign() for term in sympy.Add.make_args(base)}
                if len(signs) > 1 and base.free_symbols & self._constants:
                    yield base

    def _in_weights(self, exponents: Sequence[Fraction]) -> PowerProduct:
        return product_of(map(power, self._weights, (exponents[at] for at in self._named.order)))

    def _constant(self, value: RationalFunction) -> PowerProduct:
        result = self._split(sympy.Rational(value.constant))
        for place, count in value.powers.items():
            if (base := value.field.factor(place).as_expr()) not in self._renamed:
                self._renamed[base] = self._split(base.xreplace(self._named.values))
            result *= self._renamed[base] ** count
        return result

    def _rescaled(self, terms: Sequence[PowerProduct]) -> FoundForm:
        """The form in which the first independent terms have the coefficients ±1."""
        weights, span = self._weights, LinearSpan()
        chosen = [term for term in terms if weights and span.add([term[w] for w in weights])]
        columns = LinearSpan()
        pivots = [w for w in weights if chosen and columns.add([term[w] for term in chosen])]
        scales = {w: power(w) for w in weights}
        for term in chosen:
            bare = term.replaced(dict.fromkeys(weights, PowerProduct()))
            coefficient = self._split.size_of(bare)
            shares = columns.coordinates([Fraction(each is term) for each in chosen]) or ()
            for w, share in zip(pivots, shares, strict=True):
                scales[w] /= coefficient**share
        scaled = (small.replaced(scales) for small in self._smalls)
        if any(count.denominator > 1 for small in scaled for count in small.powers.values()):
            scales = {}
        polynomials = {}
        for base, own in self._terms.items():
            own = [term.replaced(scales) for term in own]
            shared = _shared_part(own, weights)
            polynomials[base] = [term / shared for term in own]
            scales[base] = shared * power(base)
        return _replaced(replace(self._start, polynomials=polynomials), scales)


def _shared_part(terms: Sequence[PowerProduct], weights: Sequence[Symbol]) -> PowerProduct:
    """Each weight's lowest power, and the median power of every other base.

    The rule treats all terms alike, so it leaves a polynomial symmetric if any multiple of it is.
    """
    bases = dict.fromkeys(base for term in terms for base in term.powers)
    middle = (len(terms) - 1) // 2
    return product_of(
        power(base, sorted(term[base] for term in terms)[0 if base in weights else middle])
        for base in bases
    )


def _replaced(form: FoundForm, bases: Mapping[Any, PowerProduct]) -> FoundForm:
    values = {m: replace(v, product=v.product.replaced(bases)) for m, v in form.values.items()}
    return replace(form, values=values)


def _recognised(form: FoundForm, sums: KernelSums) -> FoundForm | None:
    found = {}
    for base, terms in form.polynomials.items():
        if form.nodes is None or any(
            term[w] for term in terms for w in form.weights[len(form.nodes.limits) :]
        ):
            return None
        if (multiple := sums.recognised(terms)) is None:
            return None
        found[base] = multiple
    totals = (
        base for each in found.values() for base in each.powers if isinstance(base, KernelSum)
    )
    polynomials = {total: sums.terms(total) for total in totals}
    return _replaced(replace(form, polynomials=polynomials, sums=sums), found)


def _without_drift(form: FoundForm) -> FoundForm:
    """An exponential with a known rate and a redundant phase, such as exp(κt), needs no name."""
    while (last := len(form.rates) - 1) in form.fixed:
        weight, rate = form.weights[last], form.rates[last]
        if (
            any(rate.has(*family.symbols) for family in form.families)
            or any(term[weight] for terms in form.polynomials.values() for term in terms)
            or any(v.product[weight] for v in form.values.values() if v.kind == "derivative")
        ):
            break
        form = _replaced(form, {weight: power(sympy.exp(rate * t))})
        fixed = tuple(at for at in form.fixed if at != last)
        form = replace(form, rates=form.rates[:-1], fixed=fixed)
    return form


def _with_plain_constants(form: FoundForm) -> FoundForm:
    """A rescaling of the weights that changes no ε can still remove constant factors."""
    terms = [
        [(term / each[0])[w] for each in form.polynomials.values() for term in each] + [Fraction(0)]
        for w in form.weights
    ]
    products = {member: value.product for member, value in form.values.items()}
    for direction in relations_among(terms) or [[0] * len(terms)]:
        products = absorbed(products, degrees_along(form, direction), form)
    values = {m: replace(value, product=products[m]) for m, value in form.values.items()}
    return replace(form, values=values)


def degrees_along(form: FoundForm, direction: Sequence[Fraction | int]) -> dict[Member, Fraction]:
    """The power of f that each unknown gains when each weight gains f to the given power."""
    own = dict(zip(form.weights, direction, strict=True))

    def degree(product: PowerProduct) -> Fraction:
        parts = (
            count
            * (degree(form.polynomials[base][0]) if base in form.polynomials else own.get(base, 0))
            for base, count in product.powers.items()
        )
        return sum(parts, Fraction(0))

    return {member: degree(value.product) for member, value in form.values.items()}


def absorbed(
    products: Mapping[Member, PowerProduct], degrees: Mapping[Member, Fraction], form: FoundForm
) -> dict[Member, PowerProduct]:
    """The products, each times f^degree, for the constant f that leaves the fewest factors.

    Constant factors under the derivative of a logarithm are dropped.
    """
    moving = {*form.weights, *form.polynomials}
    result = {
        member: product
        if form.values[member].kind != "derivative"
        else PowerProduct({base: k for base, k in product.powers.items() if base in moving})
        for member, product in products.items()
    }
    members = [m for m in result if degrees[m] and form.values[m].kind != "derivative"]
    for base in {base for member in members for base in result[member].powers} - moving:
        if base.has(t):
            continue
        shifts = [-result[member][base] / degrees[member] for member in members]
        shift = min(shifts, key=lambda x: (-shifts.count(x), sum(abs(x - y) for y in shifts), -x))
        shift = shifts[0] if len(set(shifts)) == len(shifts) > 2 else shift  # as in g, g², g³
        for member in members:
            result[member] *= power(base, shift * degrees[member])
    odd = [member for member in members if degrees[member] % 2]
    signs = {result[member].sign for member in odd if form.values[member].kind == "logarithm"}
    if signs == {-1} and all(degrees[member].denominator == 1 for member in members):
        result |= {member: result[member] * PowerProduct({}, -1) for member in odd}
    return result
