"""Suggest shorter forms of a formula. Nothing here is trusted, since each suggestion is proved.

A suggestion never has a denominator, a root or a logarithm that is undefined at more points than
those of the given formula.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache

import sympy
from sympy import Add, Expr, Mul, S

from peakonsym.algebra.exact.rational import Field
from peakonsym.expressions import trees

_GAIN = 0.85  # a form that is multiplied out or factored must be this much shorter
_LONG_BRACKET = 12  # it takes in a minus sign, or a number that divides it
_LONGEST_RESHAPED, _MOST_TERMS = 250, 400  # a formula, and its terms once it is multiplied out
_SHORTEST_SHARED = 4  # the length of a factor that is worth taking out of several terms
_QUOTIENTS = ((sympy.sin, sympy.cos, sympy.tan), (sympy.sinh, sympy.cosh, sympy.tanh))
# f² = sign · (1 − g²), as (f, sign, g).
_SQUARES = (
    ((sympy.sin, 1, sympy.cos), (sympy.sinh, -1, sympy.cosh)),
    ((sympy.cos, 1, sympy.sin),),
)


def is_algebraic(node: Expr) -> bool:
    return bool(node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer))


def is_function(node: Expr) -> bool:
    """Whether a node is a function of the table, or a power with an exponent that is no integer."""
    return trees.entry_of(node) is not None or bool(node.is_Pow and not node.exp.is_Integer)


@lru_cache(maxsize=1 << 14)
def length(node: Expr) -> float:
    """Roughly, how many symbols it takes to print the formula."""
    if node.is_Rational:
        bits = node.p.bit_length() + node.q.bit_length()
        return 1 + (node.q > 1) + bits // 16
    if not (is_algebraic(node) or is_function(node)):
        return 1
    own = len(node.args) if node.is_Add else 0 if is_algebraic(node) else 2
    own -= 0.75 * (node.is_Mul and node.args[0] == -1)
    return own + sum(map(length, node.args))


def collected(node: Expr) -> Expr:
    """The top operation, with its like terms or like factors collected."""
    if node.is_Add:
        return Add(*node.args)
    return _product(node.args if node.is_Mul else [node.func(*node.args) if node.is_Pow else node])


def _product(factors: Iterable[Expr]) -> Expr:
    """Unlike SymPy's product, this keeps a number in front of a bracket."""
    numbers, rests = zip((S.One, S.One), *(one.as_coeff_Mul() for one in factors), strict=True)
    number, rest = Mul(*rests).as_coeff_Mul()
    number *= Mul(*numbers)
    if rest.is_Add and abs(number) not in (0, 1):
        return Mul(number, rest, evaluate=False)
    return number * rest


def _signed(term: Expr) -> Expr:
    """A product with its sign and its number where a writer would put them."""
    number, rest = term.as_coeff_Mul()
    factors = [*Mul.make_args(rest)]
    for at, bracket in enumerate(factors):
        if not bracket.is_Add:
            continue
        signs = {one.as_coeff_Mul()[0] < 0 for one in bracket.args}
        is_long = length(bracket) > _LONG_BRACKET
        if signs == {True} or (is_long and number < 0 and True in signs):
            number, factors[at] = -number, -bracket
        if len(factors) == 1 and length(bracket) > 3 * _LONG_BRACKET:
            return number * factors[0]
    return _product([number, *factors])


def _powers(term: Expr) -> dict[Expr, Expr]:
    """Each factor with its whole exponent."""
    pairs = (
        (*one.args,) if is_algebraic(one) and one.is_Pow else (one, S.One)
        for one in Mul.make_args(term)
    )
    return dict(pairs)


class Suggestions:
    """`sign` gives 1 or −1 for a quantity whose sign is known, and otherwise 0."""

    def __init__(self, sign: Callable[[Expr], int]) -> None:
        self._sign = cache(sign)
        self._brackets: set[Expr] = set()  # of a − b and b − a, the one that is used
        self._tidy, self._shortest = cache(self._find_tidy), cache(self._find_shortest)

    def of_function(self, node: Expr) -> Iterator[Expr]:
        """Forms of a function whose arguments are simplified, with the best one first."""
        function, argument = node.func, node.args[0]
        if node.is_Pow:
            if (value := sympy.Pow(*node.args)) != node:
                yield self._tidy(value)
            return
        if function is sympy.log and argument.is_Integer and argument > 1000:
            base, exponent = sympy.perfect_power(argument) or (argument, 1)
            yield exponent * sympy.log(base, evaluate=False)
        if function in (sympy.Abs, sympy.sign) and (sign := self._sign(argument)):
            yield _product([S(sign), argument]) if function is sympy.Abs else S(sign)
        if argument.is_number or argument.has(sympy.pi) or _undoes(function, argument):
            value = function(argument)
            if value is not S.Exp1 and length(value) < length(node) + 2 * argument.is_number:
                yield value
        entry = trees.entry_of(node)
        if entry and entry.parity:
            number, rest = self._oriented(argument, by_sign=True)
            factor = S(entry.parity if number < 0 else 1)
            if function in (sympy.Abs, sympy.sign):  # positive factors come out
                outside = [one for one in Mul.make_args(rest) if one.is_Atom and one.is_positive]
                inside = [one for one in Mul.make_args(rest) if one not in outside]
                factor *= Mul(abs(number), *outside) if function is sympy.Abs else 1
                number, rest = S.One, Mul(*inside)
            yield _product([factor, function(_product([abs(number), rest]), evaluate=False)])

    def of_arithmetic(self, node: Expr) -> Iterator[Expr]:
        """Forms of a sum or product whose functions are simplified, with the best one first."""
        yield from dict.fromkeys([self._shortest(node), self._tidy(node)])

    def _find_tidy(self, node: Expr) -> Expr:
        """The same shape, with like terms and factors collected."""
        return self._joined(trees.rebuilt(node, self._tidy)) if is_algebraic(node) else node

    def _find_shortest(self, node: Expr) -> Expr:
        if not is_algebraic(node):
            return node
        tidy = self._joined(trees.rebuilt(node, self._shortest))
        if not is_algebraic(tidy) or length(tidy) > _LONGEST_RESHAPED:
            return tidy
        if tidy.is_Add:
            alike = Add(*(_product(self._oriented(term)) for term in tidy.args))
            tidy = self._grouped(alike if len(Add.make_args(alike)) < len(tidy.args) else tidy)
        best = min(self._reshaped(tidy), key=length)
        return best if length(best) <= _GAIN * length(tidy) else tidy

    def _joined(self, node: Expr) -> Expr:
        """Collect at the top of a tree, and join the factors that make one function together."""
        node = collected(node)
        if not node.is_Mul:
            return node
        powers = Counter(_powers(node))
        for base in [*powers]:
            if base.func is sympy.Abs and powers[base] == 1:
                self._join_sign(powers, base)
            for above, below, quotient in _QUOTIENTS:
                if (
                    base.func is above
                    and powers[base] == -powers[other := below(*base.args, evaluate=False)]
                ):
                    powers[quotient(*base.args, evaluate=False)] += powers.pop(base)
                    del powers[other]
        exponentials = [base for base in powers if base.func is sympy.exp]
        if exponentials[1:]:
            exponent = Add(*(_product([powers.pop(one), one.args[0]]) for one in exponentials))
            exponent = min(exponent, sympy.factor_terms(exponent), key=length)
            powers[sympy.exp(self._shortest(exponent))] += 1
        return _signed(_product(one if n == 1 else one**n for one, n in powers.items()))

    @staticmethod
    def _join_sign(powers: Counter[Expr], size: Expr) -> None:
        """Write |f|/f as sgn f, and |f| sgn f as f."""
        (inside,) = size.args
        sign = sympy.sign(inside, evaluate=False)
        if powers[sign] == 1:
            powers.update({size: -1, sign: -1, inside: 1})
        for base, turn in ((inside, 1), (-inside, -1)):
            if powers[size] == 1 and powers[base] < 0:
                powers.update({size: -1, base: 1, sign: 1, S(turn): 1})

    def _oriented(self, term: Expr, by_sign: bool = False) -> tuple[Expr, Expr]:
        """A number and a product, whose brackets are written as before or else to be positive."""
        number, rest = term.as_coeff_Mul()
        factors = []
        for base, count in _powers(rest).items():
            if base.is_Add and base not in self._brackets:
                sign = self._sign(base) if by_sign and -base not in self._brackets else 0
                is_negative = all(one.as_coeff_Mul()[0] < 0 for one in base.args)
                if -base in self._brackets or (sign < 0 if sign else is_negative):
                    number, base = number * (-1) ** abs(count), -base
                self._brackets.add(base)
            factors.append(base if count == 1 else base**count)
        return number, Mul(*factors)

    def _reshaped(self, node: Expr) -> Iterator[Expr]:
        yield node
        if not _may_cancel(node):
            return
        for variant in dict.fromkeys(_variants(node)):
            for form in _multiplied_out_and_factored(variant):
                yield self._grouped(self._tidy(form))

    def _grouped(self, node: Expr) -> Expr:
        """A sum in which a long factor is taken out of the terms that have no other bracket."""
        if not node.is_Add:
            return node
        terms: dict[Expr, list[Expr]] = {}
        for term in node.args:
            long = [one for one in Mul.make_args(term) if length(one) >= _SHORTEST_SHARED]
            terms.setdefault(long[0] if len(long) == 1 else S.One, []).append(term)
        groups = terms.pop(S.One, [])
        for factor, having in terms.items():
            rests = (
                _product(one for one in Mul.make_args(term) if one != factor) for term in having
            )
            number, rest = Add(*rests).primitive()
            groups += [_signed(_product([number, factor, rest]))] if having[1:] else having
        total = Add(*groups)
        shared = set.intersection(*(set(Mul.make_args(term)) for term in Add.make_args(total)))
        shared = {one for one in shared if one.is_Symbol}
        if (
            total.is_Add
            and len(shared) * (len(total.args) - 1) > 1
            and length(total) > _LONG_BRACKET
        ):
            rests = (
                _product(one for one in Mul.make_args(term) if one not in shared)
                for term in total.args
            )
            return _signed(_product([*shared, Add(*rests)]))
        return total


def _undoes(function: type, argument: Expr) -> bool:
    """Whether the argument has a function in it that the outer one may cancel."""
    inner = {sympy.exp: [sympy.log], sympy.log: [sympy.exp]}.get(function)
    return argument.has(*(inner or [sympy.asin, sympy.acos, sympy.atan, sympy.asinh, sympy.acosh]))


def _may_cancel(node: Expr) -> bool:
    """Whether it is worth the time to multiply a formula out, and to factor it."""
    if not node.is_Add:
        brackets = [count for base, count in _powers(node).items() if base.is_Add]
        if not brackets or (len(brackets) > 2 and min(brackets) > 0):
            return False
    uses = _leaves(node)
    return len(set(uses)) < len(uses) or sum(map(is_function, uses)) > 1


def _variants(node: Expr) -> Iterator[Expr]:
    """The formula, and others that equal it by the identities of the functions in it."""
    yield node
    leaves = _leaves(node)
    kinds = {leaf.func for leaf in leaves}
    for rules in _SQUARES:
        squares = {
            part: (sign * (1 - other(*part.base.args, evaluate=False) ** 2)) ** (part.exp // 2)
            * part.base ** (part.exp % 2)
            for part in trees.nodes_of([node])
            for function, sign, other in rules
            if part.is_Pow and part.base.func is function and part.exp.is_Integer and other in kinds
        }
        yield trees.substitute(node, squares)
    entries = {leaf: trees.entry_of(leaf) for leaf in leaves}
    hyperbolic = {
        leaf: entry.of_exp(sympy.exp(leaf.args[0]))
        for leaf, entry in entries.items()
        if entry and entry.of_exp and leaf.func is not sympy.exp
    }
    yield trees.substitute(node, hyperbolic)
    if kinds & {sympy.sin, sympy.cos} and len(leaves) > 1:
        angles = (leaf for leaf in leaves if leaf.func in (sympy.sin, sympy.cos))
        small = (
            one for one in angles if sum(map(abs, trees.linear_form(one.args[0]).values())) < 5
        )
        yield trees.substitute(node, {one: sympy.expand_trig(one) for one in small})
    if sympy.log in kinds:
        logarithms = (leaf for leaf in leaves if leaf.func is sympy.log)
        yield trees.substitute(node, {one: sympy.expand_log(one) for one in logarithms})


def _leaves(node: Expr) -> list[Expr]:
    """The parts of which a formula is a rational function, each as often as it occurs."""
    if node.is_Rational:
        return []
    if not is_algebraic(node):
        return [node]
    return [leaf for part in node.args for leaf in _leaves(part)]


def _multiplied_out_and_factored(node: Expr) -> Iterator[Expr]:
    """Two forms as a rational function of the leaves, in which exp(2f) is the square of exp(f)."""
    leaves = _leaves(node)
    if math.prod(_term_counts(node)) > _MOST_TERMS:
        return
    exponents = {one: trees.linear_form(one.args[0]) for one in leaves if one.func is sympy.exp}
    units: dict[Expr, Expr] = {}
    for part, count in (item for form in exponents.values() for item in form.items()):
        units[part] = sympy.gcd(units.get(part, S.Zero), sympy.Rational(count))
    if any(abs(n) > 12 * units[part] for form in exponents.values() for part, n in form.items()):
        exponents, units = {}, {}
    bases = {
        part: sympy.exp(_product([unit, part]), evaluate=False) for part, unit in units.items()
    }
    generators = dict.fromkeys([*(one for one in leaves if one not in exponents), *bases.values()])
    letters = {one: sympy.Symbol(f"g{at}") for at, one in enumerate(generators)}
    values = letters | {
        one: Mul(*(letters[bases[part]] ** (count / units[part]) for part, count in form.items()))
        for one, form in exponents.items()
    }
    rational = trees.substitute(node, values.get)
    back = {letter: one for one, letter in letters.items()}
    factored = Field([*back])(rational).as_expr()
    yield trees.substitute(factored, back)
    if not any(
        part.is_Pow and part.base.is_Add and part.exp < 0 for part in Mul.make_args(factored)
    ):
        yield trees.substitute(sympy.expand(factored), back)


def _term_counts(node: Expr) -> tuple[int, int]:
    """Bounds on the terms above and below the line, if the formula were one expanded fraction."""
    if not is_algebraic(node):
        return 1, 1
    if node.is_Pow:
        power = min(abs(int(node.exp)), _MOST_TERMS)
        counts = [
            min(math.comb(n + power - 1, power), _MOST_TERMS + 1) for n in _term_counts(node.base)
        ]
        counts[0] += power * (power > 12)  # x^100 − 1 has long factors
        return (counts[0], counts[1]) if node.exp > 0 else (counts[1], counts[0])
    above, below = zip(*map(_term_counts, node.args), strict=True)
    common = math.prod(below)
    if node.is_Mul:
        return math.prod(above), common
    return sum(top * common // bottom for top, bottom in zip(above, below, strict=True)), common
