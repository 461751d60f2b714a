"""Turn the syntax tree of a typed PDE, or of a length, into a SymPy expression."""

import re
from dataclasses import dataclass, field

import sympy
from sympy import Expr, Symbol

from peakonsym.equations.jets import MOMENTA, Jet, differentiated, dx, jets_in
from peakonsym.equations.symbols import dt
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError, shorten
from peakonsym.language.printing import show
from peakonsym.language.syntax import Node
from peakonsym.pde.momenta import MEAN, Momentum
from peakonsym.pde.size import check_size, exponent_of
from peakonsym.proof.rational_checks import coefficients, factored

COMPONENT = {letter: wave for wave, momentum in MOMENTA.items() for letter in (wave, momentum)}
SCALE = sympy.Dummy("alpha", positive=True)  # the length scale, until it is known


@dataclass
class FormulaReader:
    """Call it with a tree. The derivatives in the result are those in x/α and t/α, α = `SCALE`.

    `values` has the parameters that the text has given a value. The exact arithmetic works on
    rational functions, so each square root is held as a symbol, and `irrationals` says what that
    symbol stands for. The m of the result is offset − u_xx, whichever sign the `momentum` has.
    """

    values: dict[Symbol, Expr] = field(default_factory=dict)
    irrationals: dict[Symbol, Expr] = field(default_factory=dict)
    momentum: Momentum = Momentum.HELMHOLTZ

    def __call__(self, node: Node) -> Expr:
        check_size(node)
        return self.reduced(self._expression(node))

    def root(self, square: Expr) -> Expr:
        """The positive square root, where all parameters are taken to be positive."""
        positive = {name: sympy.Dummy(positive=True) for name in square.free_symbols}
        root = sympy.sqrt(square.xreplace(positive)).xreplace({b: a for a, b in positive.items()})
        held = {}
        for power in root.atoms(sympy.Pow):
            if not power.exp.is_Integer:
                symbol = Symbol(f"sqrt({power.base})")
                self.irrationals[symbol] = sympy.sqrt(power.base)
                held[power] = symbol ** (2 * power.exp)
        return root.xreplace(held)

    def reduced(self, expression: Expr) -> Expr:
        """In lowest terms, and with the square of each square root written out."""
        parts = sympy.fraction(factored(expression))
        for symbol, root in self.irrationals.items():
            if not symbol.name.startswith("sqrt("):
                continue
            parts = tuple(
                sympy.Add(*(c * root ** (k - k % 2) * symbol ** (k % 2) for (k,), c in terms))
                for terms in (coefficients(part, [symbol]).items() for part in parts)
            )
        return factored(parts[0] / parts[1])

    def _expression(self, node: Node) -> Expr:
        match node:
            case syntax.Number(value):
                return sympy.Rational(value.numerator, value.denominator)
            case syntax.Name(name, ()) if name in COMPONENT:
                return Jet(name).symbol * (self.momentum.sign if name == "m" else 1)
            case syntax.Call(syntax.Name("mu", ()), (argument,)):
                return self._mean(argument)
            case syntax.Name(name, ()):
                parameter = _parameter(name, node.place)
                return self.values.get(parameter, parameter)
            case syntax.Add(terms):
                return sympy.Add(*map(self._expression, terms))
            case syntax.Negative(operand):
                return -self._expression(operand)
            case syntax.Multiply(factors):
                return sympy.Mul(*map(self._expression, factors))
            case syntax.Reciprocal(operand):
                return 1 / self._divisor(operand)
            case syntax.Power(base):
                exponent = exponent_of(node)
                return (self._divisor(base) if exponent < 0 else self._expression(base)) ** exponent
            case syntax.Derivative():
                return self._derivative(node)
            case syntax.Call(syntax.Name("sqrt", ()), (argument,)):
                square = self._expression(argument)
                if square.is_Rational and 0 <= square.p * square.q < 10**12:
                    return self.root(square)
        unsigned = isinstance(node, syntax.Call) and len(node.function.name) == 1
        hint = "; a product needs its sign, as in u*(...)" if unsigned else ""
        message = f"a PDE is a polynomial in u and its derivatives, not {shorten(show(node))}{hint}"
        raise ReadError(message, node.place)

    def _mean(self, node: Node) -> Expr:
        """The mean is read as a constant. `transport` makes sure that it is, where that matters."""
        if self.momentum is not Momentum.MEAN:
            raise ReadError("mu(u) goes with the momentum m = mu(u) - u_xx", node.place)
        if node not in (syntax.Name("u"), syntax.Derivative(syntax.Name("u"), "t")):
            raise ReadError("the mean can be taken only of u, or of u_t", node.place)
        return MEAN if isinstance(node, syntax.Name) else sympy.S.Zero

    def _divisor(self, node: Node) -> Expr:
        divisor = self.reduced(self._expression(node))
        if divisor == 0:
            raise ReadError("this denominator is 0", node.place)
        if jets_in(divisor) or divisor.has(MEAN):
            raise ReadError("only numbers and parameters can be in a denominator", node.place)
        return divisor

    def _derivative(self, node: syntax.Derivative) -> Expr:
        if set(node.variables) - {"x", "t"}:
            raise ReadError("a derivative is in x or t, as in u_xxt", node.place)
        expression = self._expression(node.operand)
        if not jets_in(expression) and not expression.has(MEAN):
            constant = shorten(show(node.operand))
            message = f"{constant} is a constant; the unknowns are u, m, v and n"
            raise ReadError(message, node.operand.place)
        for variable in node.variables:
            step = (dx if variable == "x" else dt)(expression)
            expression = factored(differentiated(step, self.momentum.offset))
        return expression / SCALE ** len(node.variables)


def _parameter(name: str, place: Place) -> Symbol:
    if name in ("x", "t"):
        raise ReadError(f"the coefficients must be constants, and cannot depend on {name}", place)
    if re.fullmatch("[uvmn][uvmnxt]+", name) and name not in ("mu", "nu"):
        hint = "write u_x for a derivative, and u*m for a product"
        raise ReadError(f"{shorten(name)} cannot be a parameter; {hint}", place)
    if re.fullmatch("[xmn][0-9]+", name):
        raise ReadError(f"{shorten(name)} would be read as a site's {name[0]}: rename it", place)
    if not name.isascii() or len(name) > 24:
        raise ReadError("a parameter's name has at most 24 Latin letters and digits", place)
    return Symbol(name)
