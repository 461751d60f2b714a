"""Read numbers exactly, from text and from Python values. Text is parsed, never evaluated."""

import math
import numbers
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from peakonsym._errors import InputError
from peakonsym.algebra.numeric.balls import real
from peakonsym.algebra.numeric.irrationals import Irrational, apply
from peakonsym.dynamics.inputs.constants import NotANumberError, read_constant

MAX_CHARACTERS = 2000
MAX_EXPONENT = 100_000
MAX_TIME = 10**100
MAX_RANGE = 10**9
MAX_LENGTH = Fraction(10**50)

_TYPED = str.maketrans("−–—‐‑\u00a0\u202f\u2009", "-----   ")
_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_RATIO = rf"{_UNSIGNED}(?:/{_UNSIGNED})?"
_REAL = re.compile(rf"[-+]?{_RATIO}")
_COMPLEX = re.compile(
    rf"(?P<real>[-+]?{_RATIO}(?=[-+]))?(?P<sign>[-+]?)(?P<size>{_RATIO})?\*?[ijI]"
)
_LOGARITHM = re.compile(rf"(?P<real>[-+]?{_RATIO}(?=[-+]))?(?P<sign>[-+]?)(?:ln|log)\(({_RATIO})\)")

T = TypeVar("T")


@dataclass(frozen=True)
class Position:
    """x = rational + ln(factor). Degenerate spectra mostly need a rational e^x."""

    rational: Fraction
    factor: Fraction = Fraction(1)

    @property
    def value(self) -> Fraction:
        return self.rational if self.factor == 1 else self.rational + apply(real.log, self.factor)

    def over(self, scale: Fraction) -> "Position":
        """x / scale. The factor stays rational if that takes only a small power of it."""
        if scale == 1:
            return self
        if scale.numerator == 1 and scale.denominator <= 100:
            return Position(self.rational / scale, self.factor**scale.denominator)
        return Position(self.value / scale)


@dataclass(frozen=True)
class Gaussian:
    """A complex number with rational parts."""

    real: Fraction
    imag: Fraction = Fraction(0)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __neg__(self) -> "Gaussian":
        return Gaussian(-self.real, -self.imag)

    def conjugate(self) -> "Gaussian":
        return Gaussian(self.real, -self.imag)


@dataclass(frozen=True)
class Steps:
    """The numbers start, start + step, ..., made one at a time."""

    start: Fraction
    step: Fraction
    count: int

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, at: int) -> Fraction:
        return self.start + at * self.step

    def __iter__(self) -> Iterator[Fraction]:
        return (self[at] for at in range(self.count))


def read_real(value: Any, what: str) -> Fraction:
    """A decimal, a ratio, or a formula such as 2*pi.

    A float stands for the decimal that Python prints for it.

    >>> read_real("−7/10", "m") == read_real(-0.7, "m") == Fraction(-7, 10)
    True
    """
    if isinstance(value, Irrational):
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    text = _text(value, what)
    if not _REAL.fullmatch(text):
        return _read_formula(text, what, "a finite real number")
    top, _, bottom = text.partition("/")
    for part in (top, bottom):
        if abs(int(part.lower().partition("e")[2] or 0)) > MAX_EXPONENT:
            raise InputError(f"{what} has an exponent past the limit of {MAX_EXPONENT}")
    if bottom and not Decimal(bottom):
        raise InputError(f"{what} is {text[:40]!r}, which divides by zero")
    return Fraction(top) / Fraction(bottom or 1)


def read_positive(value: Any, what: str) -> Fraction:
    """A length, such as a period."""
    if (length := read_real(value, what)) <= 0:
        raise InputError(f"{what} must be positive, not {str(value)[:40]}")
    if not 1 / MAX_LENGTH <= length <= MAX_LENGTH:
        raise InputError(f"{what} is outside its limits, 1e-50 and 1e50")
    return length


def read_time(value: Any, what: str = "t") -> Fraction:
    time = read_real(value, what)
    if abs(time) > MAX_TIME:
        raise InputError(f"{what} is past the limit of 1e100")
    return time


def read_position(value: Any, what: str) -> Position:
    """A real number, or one plus or minus a logarithm, such as ln(3/4) or 1-ln(2)."""
    if isinstance(value, numbers.Rational) or not (
        match := _LOGARITHM.fullmatch(_text(value, what))
    ):
        return Position(read_time(value, what))
    if not (factor := read_real(match[3], what)):
        raise InputError(f"{what} is the logarithm of 0")
    return Position(read_time(match["real"] or 0, what), factor ** int(match["sign"] + "1"))


def read_complex(value: Any, what: str) -> Gaussian:
    """A real number, or one such as 1+2i or 0.5-1/3j."""
    if isinstance(value, numbers.Rational):
        return Gaussian(read_real(value, what))
    text = _text(value, what)
    text = text[1:-1] if text.startswith("(") and text.endswith(")") else text
    if not (match := _COMPLEX.fullmatch(text)):
        if not _REAL.fullmatch(text):
            whole = _text(value, what)
            return Gaussian(_read_formula(whole, what, "a finite number such as 2 or 1+0.5i"))
        return Gaussian(read_real(text, what))
    parts = (match["real"] or "0", match["sign"] + (match["size"] or "1"))
    return Gaussian(*(read_real(part, what) for part in parts))


def read_list(values: Any, name: str, read: Callable[[Any, str], T], limit: int) -> list[T]:
    """A sequence, one number, or text that separates numbers by commas or by spaces."""
    if isinstance(values, str):
        text = values.strip().removeprefix("[").removesuffix("]").strip()
        values = [item.strip(" \"'") for item in re.split("," if "," in text else r"\s+", text)]
        values = values if text else []
    elif isinstance(values, np.ndarray):
        values = np.atleast_1d(values)
    elif not isinstance(values, list | tuple | range):
        values = list(values) if hasattr(values, "__array__") else [values]
    if len(values) > limit:
        raise InputError(f"{name} has {len(values)} entries, past the limit of {limit}")
    return [read(value, f"entry {at + 1} of {name}") for at, value in enumerate(values)]


def read_range(
    text: str, name: str, warn: Callable[[str], None] = lambda text: None
) -> Steps | list[Fraction]:
    """START:STOP:STEP, where STOP counts if a step lands on it; or a list.

    `warn` is told if the range looks as if it was written in another program's order.

    >>> [*map(str, read_range("1:0:-0.4", "--t"))]
    ['1', '3/5', '1/5']
    """
    if ":" not in text:
        if not (values := read_list(text, name, read_time, MAX_RANGE)):
            raise InputError(f"{name} is empty")
        return values
    if text.count(":") != 2:
        raise InputError(f"{name} must be a list or START:STOP:STEP, not {text[:40]!r}")
    parts = zip(text.split(":"), ("start", "stop", "step"), strict=True)
    start, stop, step = (read_time(part, f"the {role} of {name}") for part, role in parts)
    if not step:
        raise InputError(f"the step of {name} is 0")
    if (stop - start) * step < 0:
        hint = _probable_range(text, start, stop, step, 0)
        raise InputError(
            f"the step of {name} leads away from its stop: ranges are START:STOP:STEP{hint}"
        )
    steps = Fraction((stop - start) / step)
    if any(isinstance(part, Irrational) for part in (start, stop, step)):
        steps = steps.limit_denominator(10**30)  # so that 0:sqrt(8):sqrt(2) lands on its stop
    if (count := steps // 1 + 1) > MAX_RANGE:
        raise InputError(f"{name} is past the limit of {MAX_RANGE:,} values")
    if steps % 1 and (hint := _probable_range(text, start, stop, step, count)):
        size = "one value" if count == 1 else f"{count} values"
        warn(f"{name} {text} has only {size}, since ranges are START:STOP:STEP{hint}")
    return Steps(start, step, count)


def _probable_range(
    text: str, start: Fraction, second: Fraction, third: Fraction, count: int
) -> str:
    """Suggestions for a range of `count` values that misses its stop, if it fits another order."""
    first, middle, last = (part.strip() for part in text.split(":"))
    guesses = []
    steps = Fraction((third - start) / second) if second else Fraction(0)
    in_matlab_order = steps >= 10 * count and steps.denominator == 1 if count > 1 else steps >= 1
    is_a_count = third.denominator == 1 and third > 1 and second != start
    is_a_count &= count <= 1 or (third > 10 and third % 10 == 1)
    if in_matlab_order and (steps.denominator == 1 or not is_a_count or abs(second) < 1):
        guesses.append(f"{first}:{last}:{middle} for steps of {middle} up to {last}")
    if is_a_count and not (guesses and abs(second) < 1):
        step = Fraction((second - start) / (third - 1))
        width = (
            f"({middle}-{first})" if start > 0 else f"({middle}+{first[1:]})" if start else middle
        )
        spelt = f"{width}/{third - 1}" if step.denominator > 10**12 else str(step)
        spelt = exact_text(step) if 10**12 % step.denominator == 0 else spelt
        guesses.append(f"{first}:{middle}:{spelt} for {last} values")
    return f". Did you mean {', or '.join(guesses)}?" if guesses else ""


def exact_text(value: Fraction) -> str:
    """A terminating decimal in full, and any other number to 40 digits."""
    rest, places = value.denominator, 0
    while (common := math.gcd(rest, 10)) > 1 and places < MAX_CHARACTERS:
        rest, places = rest // common, places + 1
    with localcontext(prec=2 * MAX_CHARACTERS + 200 if rest == 1 else 40):
        number = (Decimal(value.numerator) / value.denominator).normalize()
    return format(number, "f" if -7 < number.adjusted() < 21 else "e")


def _read_formula(text: str, what: str, expected: str) -> Fraction:
    try:
        return read_constant(text)
    except NotANumberError:
        raise InputError(f"{what} is {text[:40]!r}, not {expected}") from None
    except InputError as error:
        raise InputError(f"{what} is {text[:40]!r}, which {error}") from None


def _text(value: Any, what: str) -> str:
    text = str(value)
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{what} is past the limit of {MAX_CHARACTERS} characters")
    return re.sub(r"\s*([-+/*()])\s*", r"\1", text.translate(_TYPED).strip())
