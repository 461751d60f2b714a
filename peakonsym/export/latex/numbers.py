"""The numbers of a LaTeX export: a length scale, and the parameters of given initial data."""

import math
import re
from fractions import Fraction
from typing import Any

from peakonsym.export.latex.printer import Printer
from peakonsym.export.order import At, residues
from peakonsym.export.subject import BuiltIn, is_short


def length_scale(alpha: Fraction, printer: Printer) -> dict[str, str] | None:
    """The letter of the length scale and its value, or None if it is 1."""
    if alpha == 1:
        return None
    taken = "alpha" in dict(printer.notation.renames).values()
    value = f"= {alpha}" if is_short(alpha) else rf"\approx {decimal(repr(float(alpha)))}"
    return {"name": r"\ell" if taken else r"\alpha", "value": value}


def in_numbers(data: BuiltIn, printer: Printer) -> dict[str, Any]:
    parameters = []
    for symbol, (real, imag) in data.values.items():
        value = decimal(real)
        if imag != "0":
            value += (
                rf" {'-' if imag[0] == '-' else '+'} \mathrm{{i}} \cdot {decimal(imag.lstrip('-'))}"
            )
        parameters.append(f"{printer(At(symbol, 0) if residues(symbol) else symbol)} = {value}")
    ends = [decimal(f"{time:.15g}") if math.isfinite(time) else "" for time in data.times]
    return {
        "x": [decimal(f"{value:.15g}") for value in data.x],
        "m": [decimal(f"{value:.15g}") for value in data.m],
        "parameters": parameters,
        "span": " < ".join(filter(None, [ends[0], "t", ends[1]])) if any(ends) else "",
    }


def decimal(text: str) -> str:
    r"""A decimal number, whose digits stand in groups of five between which a line may break.

    >>> print(decimal("-1.2345678e-09"))
    -1.23456\,\allowbreak 78 \cdot 10^{-9}
    """
    mantissa, _, exponent = text.partition("e")
    whole, point, digits = mantissa.partition(".")
    groups = r"\,\allowbreak ".join(re.findall(".{1,5}", digits))
    return whole + point + groups + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
