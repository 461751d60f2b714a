"""Read numbers exactly, from text and from Python values. Text is matched, never evaluated."""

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

MAX_CHARACTERS = 2000
MAX_EXPONENT = 100_000
MAX_TIME = 10**100
MAX_RANGE = 10**9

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
    """A decimal or a ratio. A float stands for the decimal that Python prints for it.

    >>> read_real("−7/10", "m") == read_real(-0.7, "m") == Fraction(-7, 10)
    True
    """
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    text = _text(value, what)
    if not _REAL.fullmatch(text):
        raise InputError(f"{what} is {text[:40]!r}, not a finite real number")
    top, _, bottom = text.partition("/")
    for part in (top, bottom):
        if abs(int(part.lower().partition("e")[2] or 0)) > MAX_EXPONENT:
            raise InputError(f"{what} has an exponent past the limit of {MAX_EXPONENT}")
    if bottom and not Decimal(bottom):
        raise InputError(f"{what} is {text[:40]!r}, which divides by zero")
    return Fraction(top) / Fraction(bottom or 1)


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
            raise InputError(f"{what} is {text[:40]!r}, not a finite number such as 2 or 1+0.5i")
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


def read_range(text: str, name: str) -> Steps | list[Fraction]:
    """START:STOP:STEP, where STOP counts if a step lands on it; or a list.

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
        raise InputError(f"the step of {name} leads away from its stop: ranges are START:STOP:STEP")
    if (count := (stop - start) // step + 1) > MAX_RANGE:
        raise InputError(f"{name} is past the limit of {MAX_RANGE:,} values")
    return Steps(start, step, count)


def exact_text(value: Fraction) -> str:
    """A terminating decimal in full, and any other number to 40 digits."""
    rest, places = value.denominator, 0
    while (common := math.gcd(rest, 10)) > 1 and places < MAX_CHARACTERS:
        rest, places = rest // common, places + 1
    with localcontext(prec=2 * MAX_CHARACTERS + 200 if rest == 1 else 40):
        number = (Decimal(value.numerator) / value.denominator).normalize()
    return format(number, "f" if -7 < number.adjusted() < 21 else "e")


def _text(value: Any, what: str) -> str:
    text = str(value)
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{what} is past the limit of {MAX_CHARACTERS} characters")
    return re.sub(r"\s*([-+/*()])\s*", r"\1", text.translate(_TYPED).strip())
