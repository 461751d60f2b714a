"""Read a PDE: an equation's name, or text in the grammar of `check`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.hunter_saxton import find_smooth_only
from peakonsym.equations.jets import MOMENTA, Jet, differentiated, jets_in
from peakonsym.equations.record import Equation
from peakonsym.language import syntax
from peakonsym.language.places import Place, ReadError
from peakonsym.language.plain import parse_expression, parse_relation
from peakonsym.language.printing import show
from peakonsym.pde.formulas import COMPONENT, SCALE, FormulaReader
from peakonsym.pde.momenta import MEAN, Momentum
from peakonsym.pde.size import MAX_LENGTH
from peakonsym.proof.rational_checks import coefficients, factored

_EXAMPLE = '"m_t + (u*m)_x + 2*u_x*m"'
_HUNTER_SAXTON = {
    "hs": "m_t + u*m_x + 2*u_x*m; m = -u_xx",
    "mu-hs": "m_t + u*m_x + 2*u_x*m; m = mu(u) - u_xx",
}
# Up to the next semicolon or comma, except for a comma within an innermost pair of brackets.
_STATEMENT = re.compile(r"[^;,\s](?:[^;,(\[]|[(\[][^;()\[\]]*[)\]]|[(\[])*")


@dataclass(frozen=True)
class PDE:
    """`residuals` maps each component to what the PDE sets to zero, in the symbols of `jets`.

    The momentum is m = u − α² u_xx, where α is the `scale`. The residuals are written in x/α and
    t/α, so that in them it is always u − u_xx. `irrationals` has the values of the symbols that
    stand for square roots.

    `text` reads back as the same PDE, and `sets_scale` says that the text itself gives α.
    `expanded` says that it was written without m and n, and `shared` that m and n are to live on
    the same sites. With another `momentum` than u − u_xx there is one component, and no scale.
    """

    residuals: Mapping[str, Expr]
    text: str
    equation: Equation | None = None
    expanded: bool = False
    scale: Expr = sympy.S.One
    sets_scale: bool = False
    irrationals: Mapping[Symbol, Expr] = field(default_factory=dict)
    shared: bool = False
    momentum: Momentum = Momentum.HELMHOLTZ

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        whole = self.literal(sympy.Tuple(*self.residuals.values(), self.scale))
        return tuple(sorted(whole.free_symbols - {*jets_in(whole), MEAN}, key=str))

    def literal(self, expression: Expr) -> Expr:
        """The expression with its square roots as such."""
        return expression.xreplace(self.irrationals)


def stated_pde(equation: Equation) -> PDE:
    residuals = {name: differentiated(pde) for name, pde in equation.lax.pde.items()}
    return PDE(residuals, equation.name, equation)


def read_pde(text: str, alpha: Expr | None = None) -> PDE:
    """One equation, or one for each of u and v, separated by a semicolon.

    Further statements may give a parameter its value, as `b = 3` does, or define the momentum, as
    `m = u - u_xx/4` and `m = u_xx` do. `alpha` is the length scale, if the text gives none.

    >>> read_pde("u_t - u_xxt = -u*m_x").residuals
    {'u': m_t + m_x*u}
    >>> read_pde("u_t - u_xxt/4 = -u*m_x").scale
    1/2
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"the PDE is past the limit of {MAX_LENGTH:,} characters")
    read = FormulaReader()
    if not re.search(r"[_=*+(]", text) and (name := find_smooth_only(text[:60])):
        text = _HUNTER_SAXTON[name]
    if not re.search(r"[_=*+(]", text):
        try:
            stated = stated_pde(find_equation(text[:60]))
        except InputError as error:
            raise InputError(f"{error}; or type a PDE, such as {_EXAMPLE}") from None
        return replace(stated, scale=_scale(None, alpha, read), irrationals=read.irrationals)
    statements = [
        parse_relation(part[0], Place(column=part.start(), text=text))
        for part in _STATEMENT.finditer(text)
    ]
    relations = [relation for relation in statements if not _assigns(relation, read)]
    read.momentum = momentum = _momentum(relations, read)
    is_usual = momentum is Momentum.HELMHOLTZ
    scaled = [read(_difference(relation)) for relation in relations]
    if not is_usual:
        _require_plain(momentum, scaled, alpha)
    square = _square_of_scale(scaled) if is_usual else None
    scale = _scale(square, alpha, read)
    residuals: dict[str, Expr] = {}
    equations = []
    for relation, expression in zip(relations, scaled, strict=True):
        if (residual := read.reduced((SCALE * expression).xreplace({SCALE: scale}))) == 0:
            continue  # a definition of the momentum
        component = _component(residual, relation)
        if component in residuals:
            raise ReadError(f"this is a second equation for {component}", relation.place)
        residuals[component] = residual
        equations.append(relation)
    _require_complete(residuals)
    nodes = (node for relation in equations for node in syntax.walk(relation))
    expanded = not any(isinstance(n, syntax.Name) and n.name in MOMENTA.values() for n in nodes)
    if momentum is Momentum.MEAN:  # Only a derivative of m itself includes that of the mean.
        parts = (node for relation in equations for node in syntax.walk(relation))
        rates = (n for n in parts if isinstance(n, syntax.Derivative) and "t" in n.variables)
        expanded |= any(rate.operand != syntax.Name("m") for rate in rates)
    needed = statements if read.values or scale != 1 or not is_usual else equations
    return PDE(
        dict(sorted(residuals.items())),
        "; ".join(map(show, needed)),
        expanded=expanded,
        scale=scale,
        sets_scale=square is not None,
        irrationals=read.irrationals,
        momentum=momentum,
    )


def read_length(text: str, what: str) -> Expr:
    """A positive number, such as 40, 2*pi or sqrt(2), or a name such as L. `what` names it."""
    read = FormulaReader()
    usage = f"{what} must be a positive number or a name, not {text[:40]!r}"
    try:
        spelt = re.sub(r"\b([0-9.]+)[eE]\+?(-?[0-9]+)", r"(\1*10^\2)", text[:MAX_LENGTH])
        length = read(parse_expression(spelt))
    except ReadError as error:
        raise InputError(f"{usage}: {error.message}") from None
    length = length.xreplace({**read.irrationals, Symbol("pi"): sympy.pi})
    if jets_in(length) or length.could_extract_minus_sign() or length.is_positive is False:
        raise InputError(usage)
    return length


def _assigns(relation: syntax.Relation, read: FormulaReader) -> bool:
    """Whether the statement gives a parameter its value. If so, the reader learns the value."""
    names = (node.name for node in syntax.walk(relation) if isinstance(node, syntax.Name))
    _difference(relation)
    left, *right = relation.sides
    if not (right and isinstance(left, syntax.Name)) or any(name in COMPONENT for name in names):
        return False
    parameter, value = FormulaReader()(left), read(right[0])
    if parameter in read.values or sympy.Tuple(value, *read.values.values()).has(parameter):
        raise ReadError(f"give {parameter} one value, before any value that uses it", left.place)
    read.values[parameter] = value
    return True


def _difference(relation: syntax.Relation) -> syntax.Node:
    qualified = relation.ranges or relation.conditions or set(relation.signs) - {"="}
    if qualified or relation.defines or len(relation.sides) > 2:
        raise ReadError("a PDE is one expression, or two with = between them", relation.place)
    left, *right = relation.sides
    return syntax.add([left, *(syntax.Negative(side, place=side.place) for side in right)])


def _momentum(relations: list[syntax.Relation], read: FormulaReader) -> Momentum:
    """The one that a statement defines. Failing that, μ(u), or a u_xxt with no u_t, tells."""
    nodes = [node for relation in relations for node in syntax.walk(relation)]
    if any(isinstance(n, syntax.Call) and n.function == syntax.Name("mu") for n in nodes):
        return Momentum.MEAN

    def reading(momentum: Momentum, relation: syntax.Relation) -> Expr:
        value = replace(read, momentum=momentum)(_difference(relation))
        return factored(value.xreplace({SCALE: sympy.S.One}))

    for momentum in (Momentum.CONCAVE, Momentum.CONVEX):
        still = (r for r in relations if syntax.mentions(r, "m") and not _has_rate(r))
        if any(reading(momentum, relation) == 0 for relation in still):
            return momentum
    if len(relations) == 1 and not syntax.mentions(relations[0], "m"):
        jets = jets_in(reading(Momentum.CONCAVE, relations[0])).values()
        if {jet for jet in jets if jet.t} == {Jet("m", t=1)}:
            return Momentum.CONCAVE
    return Momentum.HELMHOLTZ


def _has_rate(relation: syntax.Relation) -> bool:
    derivatives = (node for node in syntax.walk(relation) if isinstance(node, syntax.Derivative))
    return any("t" in node.variables for node in derivatives)


def _require_plain(momentum: Momentum, statements: list[Expr], alpha: Expr | None) -> None:
    whole = sympy.Tuple(*statements)
    if alpha is not None:
        raise InputError(
            f"the momentum m = {momentum.value} has no length scale; leave out --alpha"
        )
    if any(jet.letter in "vn" for jet in jets_in(whole).values()):
        raise InputError(f"the momentum m = {momentum.value} is taken only with one component")
    if momentum is Momentum.MEAN and whole.has(Symbol("mu")):
        raise InputError("mu is the mean here, so write mu(u), or rename the parameter")


def _square_of_scale(statements: Iterable[Expr]) -> Expr | None:
    """The α² with which u_t − α² u_xxt in an equation, or u − α² u_xx in a definition, is m."""
    for statement in statements:
        moves = any(jet.t for jet in jets_in(statement).values())
        for wave in MOMENTA:
            leftover = factored(statement.diff(Jet(wave, t=int(moves)).symbol))
            parts = coefficients(sympy.fraction(leftover)[0], [SCALE])
            if parts.keys() == {(0,), (2,)}:
                square = factored(-parts[0,] / parts[2,])
                if not (jets_in(square) or square.is_negative):
                    return square
    return None


def _scale(square: Expr | None, alpha: Expr | None, read: FormulaReader) -> Expr:
    """The length scale from the text, or else the given one, as a rational function."""
    if alpha is None:
        return sympy.S.One if square is None else read.root(square)
    if square is not None and sympy.expand(square.xreplace(read.irrationals) - alpha**2) != 0:
        raise InputError(
            f"this PDE has its own length scale, with α² = {square}, so leave out --alpha"
        )
    if square is not None or alpha.is_Rational or alpha.is_Symbol or (alpha**2).is_Rational:
        return read.root(alpha**2 if square is None else square)
    read.irrationals[held := Symbol(f"({alpha})")] = alpha
    return held


def _component(residual: Expr, relation: syntax.Relation) -> str:
    """The component whose motion an equation gives."""
    moving = {jet.letter for jet in jets_in(residual).values() if jet.t}
    owners = {COMPONENT[letter] for letter in moving & set(MOMENTA.values()) or moving}
    if not owners:
        message = (
            "this has no derivative in t; m always stands for u - u_xx, and n for v - v_xx, unless "
            "it is defined as u - alpha^2*u_xx, u_xx, -u_xx or mu(u) - u_xx"
        )
        raise ReadError(message, relation.place)
    if len(owners) > 1:
        raise ReadError("write one equation for m_t and another for n_t", relation.place)
    return owners.pop()


def _require_complete(residuals: Mapping[str, Expr]) -> None:
    if not residuals:
        raise InputError("the PDE is 0 = 0, so there is nothing to derive")
    used = {COMPONENT[jet.letter] for jet in jets_in(sympy.Tuple(*residuals.values())).values()}
    for component in sorted((used | {"u"}) - set(residuals)):
        raise InputError(
            f"there is no equation for {MOMENTA[component]}_t: write one equation in u and m, or "
            "two with a semicolon between them, the second for v and its momentum n"
        )
