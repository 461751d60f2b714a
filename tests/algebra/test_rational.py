from fractions import Fraction
from itertools import pairwise

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from peakonsym.algebra.exact.rational import Field, FieldDerivation, by_powers

x, y, z = VARIABLES = sympy.symbols("x y z")
POINT = {x: Fraction(17, 5), y: Fraction(-23, 7), z: Fraction(101, 3)}

# A tree is a leaf, or an operation and its operands.
trees = st.recursive(
    st.sampled_from(VARIABLES) | st.integers(-4, 4),
    lambda inner: (
        st.tuples(st.sampled_from("+-*/"), inner, inner)
        | st.tuples(st.just("^"), inner, st.integers(-2, 3))
        | st.tuples(st.just("sum"), inner, inner, inner, inner)
    ),
    max_leaves=14,
)


def evaluate(tree, leaf, add=sum):
    if not isinstance(tree, tuple):
        return leaf(tree)
    if tree[0] == "^":
        return evaluate(tree[1], leaf, add) ** tree[2]
    first, second, *rest = (evaluate(part, leaf, add) for part in tree[1:])
    if tree[0] == "/":
        return first / second
    if tree[0] == "sum":
        return add([first, second, *rest])
    return {"+": first + second, "-": first - second, "*": first * second}[tree[0]]


def in_fractions(tree):
    try:
        return evaluate(tree, lambda leaf: Fraction(POINT.get(leaf, leaf)))
    except ZeroDivisionError:
        assume(False)


def in_field(tree, field):
    return evaluate(tree, lambda leaf: field(sympy.S(leaf)), field.sum)


def at_point(expression):
    return expression.xreplace({name: sympy.Rational(value) for name, value in POINT.items()})


@given(trees)
def test_arithmetic_agrees_with_fractions(tree):
    expected, value = in_fractions(tree), in_field(tree, Field(VARIABLES))
    assert value.at(POINT) == at_point(value.as_expr()) == expected


@given(trees, trees, trees)
def test_zero_is_recognised_however_it_is_written(first, second, third):
    in_fractions(("sum", first, second, third, 0))
    field = Field(VARIABLES)
    f, g, h = (in_field(tree, field) for tree in (first, second, third))
    assert not field.sum([f * (g + h), -f * g, -h * f])
    assert field.sum([f * (g + h), -f * g, -h * f, field(x) / 10**40])


@given(trees)
def test_the_derivative_agrees_with_sympy(tree):
    in_fractions(tree)
    field, rates = Field(VARIABLES), {x: x / y, z: 1 / (x + y + z)}
    expression = evaluate(tree, sympy.S)
    expected = sum(expression.diff(name) * rate for name, rate in rates.items())
    dt = FieldDerivation(field, {name: field(rate) for name, rate in rates.items()})
    assert dt(in_field(tree, field)).at(POINT) == at_point(expected)


def test_terms_that_share_a_pole_telescope():
    field = Field(VARIABLES)
    partial = [field(x**n / (x + n * y + z**n)) for n in range(1, 9)]
    steps = [high - low for low, high in pairwise(partial)]
    assert field.sum(steps[::2] + steps[1::2]) == partial[-1] - partial[0]
    assert max(map(len, field.factors)) < 20


def test_elements_outlive_a_new_generator():
    field = Field([x])
    before = field((x + 1) ** 2 / (x - 2))
    total = before * field.adjoin(y) + field(y * x)
    assert total == field(y * (2 * x**2 + 1) / (x - 2))
    assert total != field(y * (2 * x**2 + 2) / (x - 2))


def test_composition_takes_rational_values():
    source, field = Field([x, y]), Field([y, z])
    polynomial = source.expand(source(x**3 * y - 2 * x + y**2).powers)
    value = field.compose(polynomial, [field(z / (y + 1)), field(3 * z + y)])
    expected = (x**3 * y - 2 * x + y**2).xreplace({x: z / (y + 1), y: 3 * z + y})
    assert value.at(POINT) == at_point(expected)


def test_a_polynomial_splits_by_powers():
    first, second = Field([x, y]).ring.gens()
    assert by_powers(first**5 * second + 2 * first**2 + first**5, 0) == {2: 2, 5: second + 1}


def test_dividing_by_a_hidden_zero_and_mixing_fields_are_errors():
    with pytest.raises(ZeroDivisionError):
        Field([x, y])(1 / ((x + y) ** 2 - x**2 - 2 * x * y - y**2))
    with pytest.raises(TypeError):
        Field([x])(x) + Field([x])(x)
