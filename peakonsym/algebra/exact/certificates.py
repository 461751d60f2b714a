"""Certificates that a polynomial is positive, or not negative, wherever some facts hold.

Each test is sufficient and none is necessary, so the answer False says nothing. Each holds at every
point, and not only at most points. They are:

- All the terms are positive, or the polynomial is a quadratic with a negative discriminant.
- The same is true after a change of variables that makes each fact's left side a variable. From
  p < q, for instance, comes q = p + g with a positive gap g.
- After such a change, the opposite inequality makes one of the facts plainly false.
- The polynomial is a sum of products of the facts, with weights found by linear programming.
- The terms are positive for each order of the variables, when those are written with gaps. This
  gives the inequality of the means, and Schur's.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import flint

from peakonsym.algebra.exact.rational import by_powers, factors_of
from peakonsym.algebra.exact.simplex import is_in_cone

_MOST_TERMS = 20_000  # in a polynomial whose sign is sought from its coefficients
_MOST_STEPS = 5_000  # polynomials looked at in one search
_MOST_DEGREE = 64  # in a variable that is replaced
_MOST_PRODUCTS, _MOST_MONOMIALS = 250, 120  # the size of a linear program
_MOST_ORDERED, _MOST_ORDERED_TERMS = 6, 400  # the size of a polynomial that is split by order

Comparison = Literal[">", ">=", "="]


@dataclass(frozen=True)
class Fact:
    """A polynomial, and how it compares with zero."""

    polynomial: Any
    comparison: Comparison


@dataclass(frozen=True)
class Orthant:
    """The variables, by number, that are not negative, and those among them that are positive."""

    weak: frozenset[int]
    strict: frozenset[int]


def variables_of(polynomial: Any) -> set[int]:
    return {at for at, degree in enumerate(polynomial.degrees()) if degree > 0}


def has_positive_terms(polynomial: Any, orthant: Orthant, strict: bool = False) -> bool:
    """Whether no term can be negative, and with `strict`, whether one cannot be zero either."""
    if not all(constant > 0 for constant in polynomial.coeffs()):
        return False
    inside = variables_of(polynomial)
    unsigned, doubtful = inside - orthant.weak, inside - orthant.strict
    if unsigned and any(degrees[at] % 2 for degrees in polynomial.monoms() for at in unsigned):
        return False
    if strict and doubtful:
        return any(not any(degrees[at] for at in doubtful) for degrees in polynomial.monoms())
    return not (strict and polynomial.is_zero())


def certify(
    polynomial: Any, orthant: Orthant, facts: Sequence[Fact], *, strict: bool, thorough: bool
) -> bool:
    """Whether the polynomial was shown to be positive, or without `strict`, not negative.

    >>> p, q = flint.fmpz_mpoly_ctx.get(("p", "q"), "lex").gens()
    >>> positive = Orthant(frozenset({0, 1}), frozenset({0, 1}))
    >>> certify(q**3 - p**2 * q, positive, [Fact(q - p, ">")], strict=True, thorough=False)
    True
    """
    if _by_coefficients(polynomial, orthant, strict, _steps()):
        return True
    forms = [(polynomial, orthant)]
    if facts := _connected(polynomial, facts):
        for changed, narrower, _ in _with_gaps(polynomial, orthant, facts):
            if has_positive_terms(changed, narrower, strict):
                return True
            forms[1:] = [(changed, narrower)]
        if len(forms) > 1 and _by_coefficients(*forms[1], strict, _steps()):
            return True
        opposite = Fact(-polynomial, ">=" if strict else ">")
        if thorough and _are_inconsistent(orthant, [opposite, *facts]):
            return True
        if _by_products(polynomial, orthant, facts, strict, 3 if thorough else 1):
            return True
    return thorough and any(_by_order(one, signs, strict) for one, signs in reversed(forms))


def _are_inconsistent(orthant: Orthant, facts: list[Fact]) -> bool:
    for *_, narrower, left in _with_gaps(facts[0].polynomial ** 0, orthant, facts):
        for fact in left:
            if has_positive_terms(-fact.polynomial, narrower, strict=fact.comparison != ">"):
                return True
    return False


def _steps() -> Iterator[int]:
    return iter(range(_MOST_STEPS))


def _connected(polynomial: Any, facts: Sequence[Fact]) -> list[Fact]:
    """The facts that share a variable with the polynomial, or with another such fact."""
    reached, inside = variables_of(polynomial), [variables_of(fact.polynomial) for fact in facts]
    while more := [some for some in inside if some & reached and not some <= reached]:
        reached.update(*more)
    return [fact for fact, some in zip(facts, inside, strict=True) if some & reached]


def _by_coefficients(polynomial: Any, orthant: Orthant, strict: bool, steps: Iterator[int]) -> bool:
    """Drop square factors, then go by the coefficients in one variable or by a discriminant."""
    if has_positive_terms(polynomial, orthant, strict):
        return True
    if polynomial.is_constant() or len(polynomial) > _MOST_TERMS or next(steps, None) is None:
        return False

    def holds(part: Any, strictly: bool = False) -> bool:
        return _by_coefficients(part, orthant, strictly, steps)

    odd, squared = _without_squares(polynomial)
    if odd.leading_coefficient() < 0 or (strict and not all(holds(f, True) for f in squared)):
        return False
    if odd.is_constant():
        return True
    degree, variable = min((d, at) for at, d in enumerate(odd.degrees()) if d)
    parts = by_powers(odd, variable)
    is_signed = variable in orthant.weak or not any(n % 2 for n in parts)
    if is_signed and all(map(holds, parts.values())):
        lasting = [part for n, part in parts.items() if not n or variable in orthant.strict]
        if not strict or any(holds(part, True) for part in lasting):
            return True
    return (
        (degree, len(parts)) == (2, 3)
        and holds(parts[2])
        and holds(parts[0])
        and holds(4 * parts[0] * parts[2] - parts[1] ** 2, strict)
    )


def _without_squares(polynomial: Any) -> tuple[Any, list[Any]]:
    """The product of the factors of odd multiplicity, with the sign, and the other factors."""
    unit, factors = factors_of(polynomial, squarefree=True)
    odd = math.prod((factor for factor, count in factors if count % 2), start=unit * polynomial**0)
    return odd, [factor for factor, count in factors if not count % 2]


@dataclass(frozen=True)
class _Change:
    """Replace a variable by top/bottom, where bottom is positive, and note the facts `kept`."""

    rank: int
    variable: int
    top: Any
    bottom: Any
    kept: tuple[Fact, ...] = ()

    def __call__(self, polynomial: Any) -> Any:
        """The new polynomial, times a power of `bottom`."""
        if (degree := polynomial.degrees()[self.variable]) <= 0:
            return polynomial
        parts = by_powers(polynomial, self.variable).items()
        return sum(part * self.top**n * self.bottom ** (degree - n) for n, part in parts)


def _with_gaps(
    polynomial: Any, orthant: Orthant, facts: list[Fact]
) -> Iterator[tuple[Any, Orthant, list[Fact]]]:
    """Use up one fact at a time. The variable that it replaces then stands for its gap."""
    for _ in range(2 * len(facts) + 4):
        facts = [fact for fact in facts if not _is_plain(fact, orthant)]
        options = [(change, fact) for fact in facts for change in _changes(fact, orthant)]
        if not options:
            return
        change, used = min(options, key=lambda option: option[0].rank)
        affected = (polynomial, *(fact.polynomial for fact in facts))
        if any(one.degrees()[change.variable] > _MOST_DEGREE for one in affected):
            return
        others = (fact for fact in facts if fact is not used)
        facts = [*(replace(f, polynomial=change(f.polynomial)) for f in others), *change.kept]
        polynomial, gap = change(polynomial), {change.variable}
        strict = orthant.strict | gap if used.comparison == ">" else orthant.strict - gap
        yield polynomial, (orthant := Orthant(orthant.weak | gap, strict)), facts
        if len(polynomial) > _MOST_TERMS:
            return
        facts = [fact for fact in facts if len(fact.polynomial) <= _MOST_MONOMIALS]


def _is_plain(fact: Fact, orthant: Orthant) -> bool:
    is_strict = fact.comparison == ">"
    return fact.comparison != "=" and has_positive_terms(fact.polynomial, orthant, is_strict)


def _changes(fact: Fact, orthant: Orthant) -> Iterator[_Change]:
    """The ways to solve a fact for a variable. Those that lose nothing have the lowest rank."""
    for variable, degree in enumerate(fact.polynomial.degrees()):
        if degree != 1:
            continue
        gap = fact.polynomial.context().gens()[variable]
        slope = fact.polynomial.derivative(variable)
        rest = fact.polynomial - slope * gap
        sign = 1 if slope.leading_coefficient() > 0 else -1
        if not has_positive_terms(sign * slope, orthant, strict=True):
            continue
        is_signed = variable in orthant.weak
        is_squeezed = is_signed and sign < 0 and rest.is_zero() and fact.comparison == ">="
        is_equation = fact.comparison == "=" or is_squeezed
        top = sign * (-rest if is_equation else gap - rest)
        kept = (Fact(top, ">" if variable in orthant.strict else ">="),) * is_signed
        if is_equation or not is_signed:
            yield _Change(0 if is_equation else 2, variable, top, sign * slope, kept)
        elif sign > 0:
            is_lossless = has_positive_terms(top, orthant)
            yield _Change(1 if is_lossless else 4, variable, top, slope, kept)
        elif variable in orthant.strict:  # 0 < v < b is v = b/(1 + g)
            yield _Change(3, variable, rest, -slope * (1 + gap), (Fact(rest, ">"),))


def _by_products(
    polynomial: Any, orthant: Orthant, facts: Sequence[Fact], strict: bool, most: int
) -> bool:
    """Write the polynomial with products of at most `most` facts and variables of known sign.

    Where `most` is more than 1, the squares (u ± v)² and (u ± 1)² of variables may be added too.
    For linear facts and a linear polynomial this finds a certificate whenever there is one, by
    Motzkin's transposition theorem.
    """
    ring = polynomial.context()
    inside = sorted(variables_of(polynomial).union(*(variables_of(f.polynomial) for f in facts)))
    basic = [(fact.polynomial, fact.comparison == ">") for fact in facts]
    basic += [(-fact.polynomial, False) for fact in facts if fact.comparison == "="]
    basic += [
        (ring.gens()[at] ** (1 if at in orthant.weak else 2), at in orthant.strict) for at in inside
    ]
    products = [(ring.constant(1), True)]
    if most > 1 and len(inside) <= _MOST_ORDERED:
        pairs = itertools.combinations([*(ring.gens()[at] for at in inside), 1], 2)
        products += [((one + sign * other) ** 2, False) for one, other in pairs for sign in (1, -1)]
    for count in range(1, most + 1):
        if count > 1 and math.comb(len(basic) + count, count) > _MOST_PRODUCTS:
            break
        products += [
            (math.prod(part for part, _ in some), all(is_strict for _, is_strict in some))
            for some in itertools.combinations_with_replacement(basic, count)
            if math.prod(len(part) for part, _ in some) <= _MOST_MONOMIALS
        ]
        vectors = [part.to_dict() for part, _ in products]
        if len(polynomial) > _MOST_MONOMIALS or len(set().union(*vectors)) > _MOST_MONOMIALS:
            break
        target = polynomial.to_dict()
        if strict:  # a multiple of the polynomial is a sum in which the strict facts have weight 1
            for vector, (_, is_strict) in zip(vectors, products, strict=True):
                vector["strict"] = int(is_strict)
            target, vectors = {"strict": 1}, [*vectors, (-polynomial).to_dict()]
        if is_in_cone(target, vectors):
            return True
    return False


def _by_order(polynomial: Any, orthant: Orthant, strict: bool) -> bool:
    """Split by the sign of each variable, make the polynomial homogeneous, and split by order."""
    if polynomial.is_constant() or len(polynomial) > _MOST_ORDERED_TERMS:
        return False
    if not strict:
        polynomial, _ = _without_squares(polynomial)
    inside, degree = sorted(variables_of(polynomial)), int(polynomial.total_degree())
    terms = [([int(powers[at]) for at in inside], value) for powers, value in polynomial.terms()]
    positive = {new for new, at in enumerate(inside) if at in orthant.strict}
    if any(sum(powers) < degree for powers, _ in terms) or not positive:
        positive.add(len(inside))  # one more variable, which stands for 1
        terms = [([*powers, degree - sum(powers)], value) for powers, value in terms]
    if (count := len(terms[0][0])) > _MOST_ORDERED or degree > _MOST_DEGREE:
        return False
    ring, steps = flint.fmpz_mpoly_ctx.get(("y", count), "lex"), _steps()
    unsigned = [new for new, at in enumerate(inside) if at not in orthant.weak]
    for size in range(len(unsigned) + 1):
        for negative in itertools.combinations(unsigned, size):
            form = {tuple(p): value * (-1) ** sum(p[at] for at in negative) for p, value in terms}
            if not _in_each_order(ring.from_dict(form), positive, strict, 48 // count**2, steps):
                return False
    return True


def _in_each_order(
    form: Any, positive: set[int], strict: bool, depth: int, steps: Iterator[int]
) -> bool:
    """The form is homogeneous. Its variables are not negative, and they are not all zero."""
    gaps, degree = form.context().gens(), form.total_degree()
    for order in itertools.permutations(range(len(gaps))):
        if next(steps, None) is None:
            return False
        changed = form.compose(*(sum(gaps[: place + 1]) for place in order))
        # The gaps up to the smallest positive variable are not all zero.
        last = min((order[at] for at in positive), default=len(gaps) - 1)
        corners = [changed[(gap**degree).monoms()[0]] for gap in gaps]
        if min(corners) < 0 or (strict and not all(corners[: last + 1])):
            return False
        if not all(constant > 0 for constant in changed.coeffs()) and not (
            depth and _in_each_order(changed, set() if last else {0}, strict, depth - 1, steps)
        ):
            return False
    return True
