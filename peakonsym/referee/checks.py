"""Compare two numbers, and print them."""

from typing import Any, NamedTuple

from peakonsym.algebra.numeric.balls import is_complex, rational, real
from peakonsym.referee.indices import COMPARE
from peakonsym.referee.taylor import Scalar, is_exact, number_of, sign_of

_CLOSE = rational(1, 2**64)  # two sides agree if they are certainly this close, for their size
_ROUGHLY = rational(1, 2**8)  # the same for estimates


class Check(NamedTuple):
    """One comparison that a claim asks for. A side may be words. In doubt, `truth` is None."""

    entry: str
    left: Scalar
    right: Scalar
    truth: bool | None


def checked(entry: str, left: Scalar, sign: str, right: Scalar, is_estimated: bool) -> Check:
    """False is certain. True allows an equality to hold only as closely as the balls can show."""
    one, other = number_of(left), number_of(right)
    if is_complex(gap := one - other) and sign not in ("=", "!="):
        sign_of(gap)
    if is_exact(gap) or gap == 0 or abs(gap) > 0:
        return Check(entry, left, right, bool(COMPARE[sign](gap, 0)))
    size = real(abs(one)).abs_lower().max(real(abs(other)).abs_lower())
    close = _ROUGHLY if is_estimated else _CLOSE
    is_close = abs(gap) < close * (size if size > 0 else close)
    return Check(entry, left, right, True if is_close and sign in ("=", "<=", ">=") else None)


def shown(number: Any, gap: Any, exact_bits: int = 120) -> str:
    """A short rational, or else as many digits as it takes to show the gap."""
    if isinstance(number, str):
        return number
    if is_complex(number):
        return f"complex({shown(number.real, gap)}, {shown(number.imag, gap)})"
    if is_exact(number) and rational(number).height_bits() <= exact_bits:
        return str(number)
    ratio = abs(real(number) / gap) if abs(gap) > 0 else real(1)
    digits = 12 + (int(min(float(ratio.log()), 1000) / 2.3) if ratio > 1 else 0)
    return "≈ " + ("0" if real(number).contains(0) else real(number).str(digits, radius=False))
