"""The whole language: what `meaning` defines, with the forms of analysis added."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from peakonsym.algebra.numeric.balls import complex_ball, is_complex, rational
from peakonsym.language import syntax
from peakonsym.language.syntax import Call, Name, Node
from peakonsym.referee import functions, matrices
from peakonsym.referee.analysis import nearby, peaks, quadrature
from peakonsym.referee.frames import Frame, Member, Work, written
from peakonsym.referee.indices import Letters
from peakonsym.referee.matrices import Value
from peakonsym.referee.meaning import Valuation
from peakonsym.referee.taylor import (
    BeyondError,
    Blend,
    Germ,
    Increment,
    Scalar,
    is_exact,
    mask_of,
    number_of,
    total,
    without,
)

_I = complex_ball(0, 1)
_WAVES = 3  # sines in the function that stands for an arbitrary one
_LONGEST = 32  # bits of a constant, beyond which the nearby points may not be near enough


def _part(which: str, value: Scalar) -> Scalar:
    """The "real" or "imag" part. The variables are real, so it commutes with derivatives."""

    def part(number: Any) -> Any:
        return getattr(number, which) if is_complex(number) else number * (which == "real")

    return Blend([value], part)


def _entrywise(function: Callable[..., Scalar]) -> Callable[..., Value]:
    def form(valuation: Valuation, given: Sequence[Node], letters: Letters) -> Value:
        return nearby.entrywise(function, [valuation.value(each, letters) for each in given])

    return form


def _outermost(form: Callable[..., Value]) -> Callable[..., Value]:
    """An estimate is not safe at the extreme values that another one gives its variable."""

    def checked(valuation: Valuation, what: Any, letters: Letters) -> Value:
        try:
            value = form(valuation, what, letters)
        except nearby.NoValueError:
            if not valuation.running:
                raise
            value = 0
        masks = (mask_of(entry) or -1 for _, entry, _ in matrices.paired(value, 0))
        # A value with no mask, such as a degree, does not show what it depends on.
        if any(mask & valuation.running for mask in masks):
            raise BeyondError("a limit or an integral depends on the variable of another one")
        return value

    return checked


class Analyst(Valuation):
    """Evaluates any formula at one point."""

    FORMS: ClassVar[dict[Any, Callable[..., Value]]] = {
        syntax.AtPoint: _outermost(nearby.at_point),
        syntax.Integral: _outermost(quadrature.integral),
        "O": nearby.order_term("O"),
        "o": nearby.order_term("o"),
        "coeff": _outermost(nearby.coeff),
        "degree": _outermost(nearby.degree),
        "dirac": peaks.dirac,
        "complex": _entrywise(lambda re, im: re + Germ(_I) * im),
        "re": _entrywise(lambda z: _part("real", z)),
        "im": _entrywise(lambda z: _part("imag", z)),
        "conj": _entrywise(lambda z: _part("real", z) - Germ(_I) * _part("imag", z)),
    }

    def require_plain_hypotheses(self) -> None:
        """One point cannot stand for a hypothesis that holds identically in a field's variables."""
        for relation in (each.statement for each in self.text.claim.assumptions):
            fields = self.text.fields_in(relation)
            if any("=" in relation.signs or each.variables for each in fields):
                raise BeyondError("a hypothesis holds identically in the variables of a field")

    def plain_number(self, value: Value) -> Value:
        if self.text.is_estimated and is_exact(value) and rational(value).height_bits() > _LONGEST:
            raise BeyondError("a constant is too large or too small for its estimates")
        return value

    def slope(self, step: Increment, frame: Frame, work: Work, last: bool = True) -> Value:
        if not frame.nudges or (flank := peaks.flank_of(frame)) is None:
            return super().slope(step, frame, work, last)
        value = peaks.slope_at_peak(self, flank, step, frame, work)
        return matrices.each(lambda f: without(f, step.mask * last), value)

    def elementary(self, name: str, argument: Scalar) -> Scalar:
        if name == "abs" and is_complex(number_of(argument)):
            re, im = _part("real", argument), _part("imag", argument)
            return functions.power(re * re + im * im, functions.HALF)
        flank = peaks.flank_of(self.frame) if name in ("abs", "sign") else None
        if flank and (sign := peaks.one_sided_sign(flank, argument)) is not None:
            return sign * argument if name == "abs" else sign
        return super().elementary(name, argument)

    def declared_as(self, kind: str, member: Member) -> Scalar:
        if kind == "complexes":
            re, im = (self.draw(f"{part}({written(member)})", signed=True) for part in ("re", "im"))
            return self.nudged(member, re + Germ(_I) * im)
        if kind in ("functions", "fields") and (variables := self._variables_of(member, kind)):
            place = [self.scalar(Name(variable), {}) for variable in variables]
            return self.nudged(member, self._arbitrary(member, place))
        return super().declared_as(kind, member)

    def taken_at(self, node: Call, letters: Letters) -> Value:
        name = node.function
        member = name.name, tuple(self.integer(index, letters) for index in name.indices)
        if self.kind_of(member) != "fields" or not self._variables_of(member, "fields"):
            return super().taken_at(node, letters)
        place = [self.scalar(each, letters) for each in node.arguments]
        return self.nudged(member, self._arbitrary(member, place))

    def _variables_of(self, member: Member, kind: str) -> Sequence[str]:
        """The variables of an unknown function, if one particular function must stand for it."""
        key = member[0], len(member[1])
        named = self.text.declared[key][0].variables
        if key in self.text.odes:
            if named not in ((), ("x", "t")):
                raise BeyondError("it has an equation for a field of other variables")
            return ()
        usual = ("t",) if kind == "functions" else ("x", "t")
        return named or (usual if self.text.is_estimated else ())

    def _arbitrary(self, member: Member, place: Sequence[Scalar]) -> Scalar:
        """A sum of sines, whose sizes, phases and frequencies are coordinates of the point."""
        self.is_loose, waves = True, []
        for wave in range(1, _WAVES + 1):
            size, phase, *rates = (
                self.draw(f"{written(member)}.{wave}.{at}", signed=True)
                for at in range(2 + len(place))
            )
            angle = phase + total(rate * each for rate, each in zip(rates, place, strict=True))
            waves.append(size * functions.sin(angle))
        return total(waves)

    def _free_derivative(self, member: Member, place: list[Scalar], operators: str) -> Germ:
        """Values that are drawn anew at each place make no function that could be estimated."""
        was_loose, self.is_loose = self.is_loose, False
        drawn = super()._free_derivative(member, place, operators)
        if self.is_loose and self.text.is_estimated:
            raise BeyondError("it does not solve an ODE, as it would have to for this")
        self.is_loose |= was_loose
        return drawn
