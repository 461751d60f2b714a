"""Typeset formulas as trees that know where they may be broken."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from peakonsym.language.widths import width

WIDEST_EXPONENT = 16  # in ems; a wider one is written on the line, where it can be broken

_TALL = (r"\frac", r"\sum", r"\prod", r"\begin")
_OPENING = re.compile(r"(\\bigg?l|\\left)?\(")
_FINAL_WORD = re.compile(r"\\mathrm\{\w+\}([_^](\w|\{[^{}]*\}))*$")


@dataclass(frozen=True)
class Piece:
    """Text that stays on one line. `glue` goes before it if it starts a line, else `space`."""

    tex: str
    glue: str = ""
    space: str = " "
    starts_line: bool = False


@dataclass(frozen=True)
class Box:
    """Text that cannot be broken, and the base of those that can."""

    tex: str

    @cached_property
    def width(self) -> float:
        return width(self.tex)

    def pieces(self, room: float) -> list[Piece]:
        """The box in pieces that are each at most `room` wide, if that is possible."""
        return [Piece(self.tex)] if self.width <= room else self._broken(room)

    def _broken(self, room: float) -> list[Piece]:
        return [Piece(self.tex)]


@dataclass(frozen=True)
class Terms(Box):
    signed: tuple[tuple[str, Box], ...]

    def _broken(self, room: float) -> list[Piece]:
        """A term that is itself broken shares its lines with no other."""
        pieces: list[Piece] = []
        after_long = False
        for sign, term in self.signed:
            first, *rest = term.pieces(room)
            alone = bool(pieces) and (after_long or bool(rest))
            pieces += [Piece(f"{sign} {first.tex}".strip(), r"\quad ", " ", alone), *rest]
            after_long = bool(rest)
        return pieces


@dataclass(frozen=True)
class Factors(Box):
    factors: tuple[Box, ...]
    is_dotted: bool

    def _broken(self, room: float) -> list[Piece]:
        pieces: list[Piece] = []
        for factor in self.factors:
            first, *rest = factor.pieces(room)
            space = _space(pieces[-1].tex, first.tex, self.is_dotted) if pieces else " "
            pieces += [Piece(first.tex, r"\quad \times ", space), *rest]
        return pieces


@dataclass(frozen=True)
class Enclosed(Box):
    """`before`, a bracket around `inner`, and `after`."""

    inner: Box
    before: str
    after: str

    def _broken(self, room: float) -> list[Piece]:
        size = "bigg" if r"\frac" in self.inner.tex else "big"
        opening, closing = rf"{self.before}\{size}l(", rf"\{size}r){self.after}"
        pieces = self.inner.pieces(room - max(width(opening), width(closing)) - 1)
        pieces = [replace(piece, glue=r"\quad " + piece.glue) for piece in pieces]
        pieces[0] = replace(pieces[0], tex=f"{opening} {pieces[0].tex}")
        pieces[-1] = replace(pieces[-1], tex=f"{pieces[-1].tex} {closing}")
        return pieces


@dataclass(frozen=True)
class Headed(Box):
    """The sign of a sum or a product with its range, and the body that follows it."""

    head: str
    inner: Box

    def _broken(self, room: float) -> list[Piece]:
        first, *rest = self.inner.pieces(room - width(self.head))
        return [replace(first, tex=f"{self.head} {first.tex}"), *rest]


@dataclass(frozen=True)
class Fraction(Box):
    above: tuple[Box, ...]
    below: tuple[Box, ...]
    is_dotted: bool

    def _broken(self, room: float) -> list[Piece]:
        """A product of shorter fractions. A factor too wide for any of them stands outside."""
        fits = room - 0.3
        above, below = (
            [*_runs([box for box in side if box.width <= fits], fits)]
            for side in (self.above, self.below)
        )
        below += [()] * (len(above) - len(below))
        above += [()] * (len(below) - len(above))
        parts = [
            fraction(top, bottom, self.is_dotted) for top, bottom in zip(above, below, strict=True)
        ]
        parts += [box for box in self.above if box.width > fits]
        parts += [_inverse(box) for box in self.below if box.width > fits]
        return Factors("", tuple(parts), self.is_dotted)._broken(room)


def scripts(base: str, lower: str = "", upper: str = "") -> str:
    """
    >>> scripts("U", "k-1", "2")
    'U_{k-1}^2'
    """
    for mark, script in (("_", lower), ("^", upper)):
        if script:
            base += mark + (script if len(script) == 1 else f"{{{script}}}")
    return base


def tight(tex: str) -> str:
    """Without the spaces that a subscript or an exponent does not need."""
    return re.sub(r"(?<=[0-9]) | (?=[+-])|(?<=[+-]) ", "", tex)


def subsets(name: str, count: str, size: str) -> str:
    """The range of a sum over the subsets of one size, as the survey writes it."""
    return rf"{name} \in \binom{{[{count}]}}{{{size}}}"


def terms(signed: Sequence[tuple[str, Box]]) -> Box:
    """A sum. Each term has the sign "+" or "-", and a leading "+" is dropped."""
    (sign, first), *rest = signed
    head = (sign.strip("+"), first)
    tex = " ".join([head[0] + first.tex, *(f"{sign} {term.tex}" for sign, term in rest)])
    return Terms(tex, (head, *rest))


def factors(boxes: Sequence[Box], is_dotted: bool = False) -> Box:
    """With `is_dotted`, a dot keeps each bracket from looking like the argument of a function."""
    if len(boxes) < 2:
        return boxes[0] if boxes else Box("1")
    tex = boxes[0].tex
    for box in boxes[1:]:
        tex += _space(tex, box.tex, is_dotted) + box.tex
    return Factors(tex, tuple(boxes), is_dotted)


def fraction(above: Sequence[Box], below: Sequence[Box], is_dotted: bool = False) -> Box:
    if not below:
        return factors(above, is_dotted)
    top, bottom = (_bare(factors(side, is_dotted)).tex for side in (above, below))
    return Fraction(rf"\frac{{{top}}}{{{bottom}}}", tuple(above), tuple(below), is_dotted)


def bracket(inner: Box, before: str = "", after: str = "") -> Box:
    if r"\prod_{" in inner.tex and r"\in " in inner.tex:  # \left would grow around the range too
        tex = rf"\biggl( {inner.tex} \biggr)"
    elif is_tall(inner):
        tex = rf"\left( {inner.tex} \right)"
    elif "(" in inner.tex:
        tex = rf"\bigl( {inner.tex} \bigr)"
    else:
        tex = f"({inner.tex})"
    return Enclosed(before + tex + after, inner, before, after)


def prefixed(function: str, inner: Box) -> Box:
    """A function with no brackets, which it gains if the line breaks."""
    return Enclosed(f"{function} {inner.tex}", inner, function, "")


def is_tall(box: Box) -> bool:
    return any(tall in box.tex for tall in _TALL)


def headed(head: str, inner: Box) -> Box:
    return Headed(f"{head} {inner.tex}", head, inner)


def bars(inner: Box, after: str = "") -> Box:
    """An absolute value. If a line is broken in it, it is written with the word abs."""
    left, right = (r"\left\lvert", r"\right\rvert") if is_tall(inner) else (r"\lvert", r"\rvert")
    return Enclosed(f"{left} {inner.tex} {right}{after}", inner, r"\operatorname{abs}", after)


def root(inner: Box) -> Box:
    return Enclosed(rf"\sqrt{{{inner.tex}}}", inner, "", "^{1/2}")


def _inverse(box: Box) -> Box:
    return bracket(_bare(box), after="^{-1}")


def _bare(box: Box) -> Box:
    """Without the brackets that only keep a sum together."""
    return box.inner if isinstance(box, Enclosed) and not box.before + box.after else box


def _runs(boxes: Sequence[Box], room: float) -> Iterator[tuple[Box, ...]]:
    """As few runs as fit, of nearly equal length."""
    for count in range(1, len(boxes) + 1):
        ends = [-(-len(boxes) * at // count) for at in range(count + 1)]
        runs = [tuple(boxes[ends[at] : ends[at + 1]]) for at in range(count)]
        if all(factors(run).width <= room for run in runs):
            yield from runs
            return


def _space(left: str, right: str, is_dotted: bool) -> str:
    """A thin space follows a function, goes before an exponential, and sets a word apart."""
    if right[0].isdigit() or (is_dotted and _OPENING.match(right) and not left.isdigit()):
        return r" \cdot "
    is_apart = right.startswith(("e^", r"\mathrm")) or left.endswith(("(0)", "(t)"))
    return r" \, " if is_apart or _FINAL_WORD.search(left[-80:]) else " "


def break_lines(box: Box, room: float) -> list[str]:
    """Lines of at most `room` ems. All but the first begin with their indentation and operator."""
    if box.width <= room:
        return [box.tex]
    first, *rest = box.pieces(room - width(r"\quad \times"))
    lines = [first.tex]
    for piece in rest:
        longer = lines[-1] + piece.space + piece.tex
        if piece.starts_line or width(longer) > room:
            lines.append(piece.glue.replace(r"\quad \quad", r"\qquad") + piece.tex)
        else:
            lines[-1] = longer
    return lines
