"""The numbers of a LaTeX export: a length scale, and the parameters of given initial data."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from peakonsym.export.latex.printer import Printer
from peakonsym.export.order import At, residues
from peakonsym.export.subject import BuiltIn, is_short

_GROUP, _GROUPS_IN_A_LINE = 5, 8
_UNPRINTED = 17  # of the digits that are known, which are 32 beyond those that are shared


def length_scale(alpha: Fraction, printer: Printer) -> dict[str, str] | None:
    """The letter of the length scale and its value, or None if it is 1."""
    if alpha == 1:
        return None
    taken = "alpha" in dict(printer.notation.renames).values()
    value = f"= {alpha}" if is_short(alpha) else rf"\approx {decimal(repr(float(alpha)))}"
    return {"name": r"\ell" if taken else r"\alpha", "value": value}


def in_numbers(data: BuiltIn, printer: Printer, columns: int) -> dict[str, Any]:
    """The parameters are the rows of an alignment, each rounded to the same number of digits.

    That number is at least 15 beyond those in which two parameters agree, made up to whole groups.
    """
    decimals = _GROUP * math.ceil((data.digits - _UNPRINTED - 1) / _GROUP)
    signed = any(real.startswith("-") or imag != "0" for real, imag in data.values.values())
    rows = []
    for symbol, (real, imag) in data.values.items():
        sign = "{-}" if real.startswith("-") else r"\phantom{-}" * signed
        lines = _lines(sign, real, decimals, columns)
        if imag != "0":
            lines += _lines("{-}" if imag.startswith("-") else "{+}", imag, decimals, columns)
            lines[-1] += r" \, \mathrm{i}"
        name = printer(At(symbol, 0) if residues(symbol) else symbol)
        first, *rest = lines
        parts = [rf"{name} &\approx {first}", *(rf"&\phantom{{{{}}\approx{{}}}}{x}" for x in rest)]
        rows.append(" \\\\\n".join(parts))
    ends = [decimal(f"{time:.15g}") if math.isfinite(time) else "" for time in data.times]
    return {
        "x": [decimal(f"{value:.15g}") for value in data.x],
        "m": [decimal(f"{value:.15g}") for value in data.m],
        "parameters": rows,
        "digits": decimals + 1,
        "unrounded": [
            f"{symbol} = {real}" + f" + ({imag}) i" * (imag != "0")
            for symbol, (real, imag) in data.values.items()
        ],
        "span": " < ".join(filter(None, [ends[0], "t", ends[1]])) if any(ends) else "",
    }


def _lines(sign: str, text: str, decimals: int, columns: int) -> list[str]:
    r"""A number's size in scientific notation, in lines whose groups of digits align.

    >>> _lines("", "-0.037171556", 5, 1)
    ['3.71716 \\cdot 10^{-2}']
    """
    mantissa, _, exponent = f"{Decimal(text).copy_abs():.{decimals}e}".partition("e")
    whole, digits = mantissa.split(".")
    groups, count = re.findall(f".{{{_GROUP}}}", digits), _GROUPS_IN_A_LINE // columns
    first, *rest = (r"\,".join(groups[at : at + count]) for at in range(0, len(groups), count))
    lines = [f"{sign}{whole}.{first}", *(rf"\phantom{{{sign}0.}}{line}" for line in rest)]
    lines[-1] += rf" \cdot 10^{{{int(exponent)}}}" if int(exponent) and Decimal(text) else ""
    return lines


def decimal(text: str) -> str:
    r"""A decimal number, whose digits stand in groups of five between which a line may break.

    >>> print(decimal("-1.2345678e-09"))
    -1.23456\,\allowbreak 78 \cdot 10^{-9}
    """
    mantissa, _, exponent = text.partition("e")
    whole, point, digits = mantissa.partition(".")
    groups = r"\,\allowbreak ".join(re.findall(".{1,5}", digits))
    return whole + point + groups + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
