"""Sort each formula by its shape alone, to see what it could give to other displays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from peakonsym.claims.latex.document.heads import is_const, left_name
from peakonsym.claims.latex.document.statements import defining_on_the_left, lists_names
from peakonsym.claims.latex.document.vectors import components
from peakonsym.claims.latex.formulas.layout import parse_layout
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.variants import relation_places, variants
from peakonsym.claims.latex.tex.brackets import CLOSERS, OPENERS, outermost
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language.places import ReadError
from peakonsym.proofreading.passages import Passage

COUNTERS = frozenset("ijklmnrs")  # letters that are indices more often than not
VARIABLES = ("x", "y", "z", "xi", "eta", "zeta", "tau", "lambda", "t")  # of partial derivatives
_NEVER_DEFINED = frozenset({"t", "d", "e", "N", "pi", "inf", "partial", "const"})


class Occurrence(NamedTuple):
    """A letter as a formula shows it. `member` spells its subscript, unless that differentiates."""

    letter: str
    member: str = ""
    in_time: bool = False  # it has a dot, or is differentiated in t in another way
    in_space: bool = False
    is_applied: bool = False  # a round bracket follows
    is_primed: bool = False
    above: str = ""  # its superscript, which may be a power or a label
    arguments: tuple[str, ...] = ()  # the spelling of each entry of that bracket
    by: tuple[str, ...] = ()  # the variables in a subscript that differentiates

    @property
    def symbol(self) -> tuple[str, bool]:
        """`a` and `a_k` are unrelated."""
        return self.letter, bool(self.member)

    @property
    def is_general(self) -> bool:
        """Whether its subscript has an index, as k + 1 has, but neither 2 nor N nor `max`."""
        return any(len(part) == 1 and part.islower() for part in self.member.split())

    @property
    def is_of_time(self) -> bool:
        return self.arguments == ("t",)


@dataclass(frozen=True, eq=False)
class StatedFact:
    """Formula `number` of a passage, counted from 1.

    Its `kind` is "definition" if one name stands on its left, "evolution" if its first equality
    has a derivative in t, "equality", "inequality", "asymptotic", "size"
    for N = 2, or "condition" for a range
    or a bound beside other formulas. `heads` has what it would define or give an equation for.
    `uses` has the letters of its first equality, and `all_uses` those of its whole chain.
    """

    passage: Passage
    number: int
    formula: Formula
    kind: str
    heads: tuple[Occurrence, ...]
    uses: tuple[Occurrence, ...]
    all_uses: tuple[Occurrence, ...]

    @property
    def links(self) -> int:
        return len(relation_places(self.formula))

    @property
    def counts(self) -> bool:
        """Whether it is about N in general, and not about some few sites."""
        texts = [lexeme.text for lexeme in self.formula.lexemes]
        return "N" in texts or any(use.is_general for use in self.all_uses)

    @property
    def is_a_point(self) -> bool:
        """Whether it is such as z = z_k, which says where to evaluate and defines nothing."""
        if self.kind != "definition" or len(self.uses) != 2:
            return False
        variable, value = self.uses
        return variable.letter == value.letter and not variable.member and bool(value.member)

    @property
    def is_stipulated(self) -> bool:
        """Whether it has one sign, in a display that has a :=."""
        text = "".join(token.text for token in self.passage.written.found.tokens)
        return self.links == 1 and (":=" in text or "\\coloneq" in text)

    @property
    def is_recursive(self) -> bool:
        symbols = [use.symbol for use in self.uses]
        return any(symbols.count(head.symbol) > 1 for head in self.heads)

    @property
    def is_number(self) -> bool:
        """Whether it gives its names a value in which no letter occurs."""
        return len(self.all_uses) <= len(self.heads)

    @property
    def has_time_derivative(self) -> bool:
        texts = {lexeme.text for lexeme in self.formula.lexemes}
        return (
            any(use.in_time for use in self.all_uses)
            or _by_time(self.formula.lexemes)
            or ("const" in texts)
        )


def facts_of(passage: Passage) -> list[StatedFact]:
    formulas = passage.written.formulas
    return [_fact(passage, at + 1, formula) for at, formula in enumerate(formulas)]


def _fact(passage: Passage, number: int, formula: Formula) -> StatedFact:
    lexemes, places = formula.lexemes, relation_places(formula)
    signs = "".join(lexemes[at].text for at in places).replace(":", "")
    is_asymptotic = any(a.text in ("O", "o") and b.text == "(" for a, b in pairwise(lexemes))
    everything = tuple(uses_in(lexemes))
    is_named_last = bool(places) and lexemes[places[-1]].text == "=:"
    first = lexemes[: places[1]] if len(places) > 1 and not is_named_last else lexemes
    uses = tuple(uses_in(first))
    heads: Sequence[Occurrence] = ()
    if [each.text for each in lexemes[:2]] == ["N", "="] and len(lexemes) == 3:
        kind = "size" if lexemes[2].text.isdigit() else "equality"
    elif _is_condition(formula, signs, everything) and (
        passage.is_display or number > 1 or not uses
    ):
        kind = "condition"
    elif is_asymptotic or not set(signs).isdisjoint("~→"):
        kind = "asymptotic"
    elif set(signs) != {"="}:
        kind = "inequality"
    elif heads := _heads(formula):
        is_circular = any([use[:2] for use in uses].count(head[:2]) > 1 for head in heads[:1])
        kind, heads = (
            ("equality", ()) if is_circular and not heads[0].above else ("definition", heads)
        )
    elif heads := [use for use in uses if use.in_time] or _operand(first):
        kind, heads = "evolution", heads[:1] if _is_solved(first) else heads
    else:
        kind = "equality"
    return StatedFact(passage, number, formula, kind, tuple(heads), uses, everything)


def _is_condition(formula: Formula, signs: str, uses: Sequence[Occurrence]) -> bool:
    kinds = {lexeme.kind for lexeme in formula.lexemes}
    only_indices = all(not use.member and use.letter in (*COUNTERS, "N", "K", "M") for use in uses)
    is_value = formula.lexemes[0].text in ("i", "j", "k", "n") and "OPERATOR" not in kinds
    is_bound = (set(signs) != {"="} or is_value or "COMMA" in kinds) and "OPERATOR" not in kinds
    return bool(formula.word) or "CASE" in kinds or not signs or (only_indices and is_bound)


def _heads(formula: Formula) -> list[Occurrence]:
    """One name, or the several of `a_0 = a_N = 0`, of a vector, or of a chain that ends in =:."""
    heads = []
    try:
        parts = [part for each in defining_on_the_left(formula) for part in components(each, ())]
        if len(parts) == 1 and lists_names(formula):
            parts = [variant.formula for variant in variants(parts[0], is_hypothesis=True)]
        for part in parts:
            left = part.lexemes[: relation_places(part)[0] + 1]
            chain, *rest = parse_layout([*left, left[-1]._replace(kind="NUMBER", text="1")])
            items, found = left_name(chain), list(uses_in(left))
            if rest or not items or items[0].dots or not found or found[0].in_time:
                return []
            is_power = items[0].upper and not items[0].lower and len(left) == 6
            if (
                is_power
                or found[0].in_space
                or (found[0].letter in _NEVER_DEFINED and not found[0].member)
            ):
                return []
            heads.append(found[0])
        chain = parse_layout(formula.lexemes)[0]
        return [] if is_const(chain.sums[1]) else heads
    except (ReadError, IndexError):
        return heads


def _by_time(lexemes: Sequence[Lexeme]) -> bool:
    texts = " ".join(each.text for each in lexemes if each.kind not in ("LBRACE", "RBRACE"))
    return any(mark in f" {texts} " for mark in (" d t ", " partial t ", " _ t ", " _ x t "))


def _operand(lexemes: Sequence[Lexeme]) -> list[Occurrence]:
    """The letters on the left side of an equation that has d/dt or ∂_t."""
    left = lexemes[: next((at for at, each in enumerate(lexemes) if each.text == "="), 0)]
    found = [use for use in uses_in(left) if use.letter not in _NEVER_DEFINED]
    return found if _by_time(left) else []


def _is_solved(lexemes: Sequence[Lexeme]) -> bool:
    """Whether one derivative stands alone on the left."""
    left = lexemes[: next((at for at, each in enumerate(lexemes) if each.text == "="), 0)]
    found = [use for use in uses_in(left) if use.letter not in _NEVER_DEFINED]
    return len(found) == 1 and found[0].in_time


def uses_in(lexemes: Sequence[Lexeme]) -> Iterator[Occurrence]:
    """The letters outside the subscripts, in their order."""
    at, dotted_until, indices = 0, -1, _in_subscripts(lexemes)
    while at < len(lexemes):
        lexeme = lexemes[at]
        if lexeme[:2] == ("SCRIPT", "_"):
            at = _group_end(lexemes, at + 1)
            continue
        if lexeme.kind == "UNARY" and lexeme.text.endswith("dot"):
            dotted_until = _group_end(lexemes, at + 1)
        if lexeme.kind in ("NAME", "WORD"):
            use = _use(lexemes, at, dotted_until)
            if use.member or use.letter not in indices or use.in_time or use.in_space:
                yield use
        at += 1


def _in_subscripts(lexemes: Sequence[Lexeme]) -> set[str]:
    """The usual letters for indices that stand in a subscript, or as the label n of Δ_k^n = ..."""
    groups = [
        lexemes[at : _group_end(lexemes, at + 1)]
        for at, lexeme in enumerate(lexemes)
        if lexeme[:2] == ("SCRIPT", "_") or (lexeme[:2] == ("SCRIPT", "^") and at < 8)
    ]
    return {lexeme.text for group in groups for lexeme in group} & COUNTERS


def _use(lexemes: Sequence[Lexeme], start: int, dotted_until: int) -> Occurrence:
    at, below, is_primed, above = start + 1, list[str](), False, ""
    at += at + 1 == dotted_until  # the subscript of a dotted letter follows the brace
    while at < len(lexemes) and lexemes[at].text in ("_", "^", "'"):
        is_primed |= lexemes[at].text == "'"
        end = at + 1 if lexemes[at].text == "'" else _group_end(lexemes, at + 1)
        if lexemes[at].text == "_":
            below = [each.text for each in lexemes[at + 2 : end - 1]]
        elif lexemes[at].text == "^":
            above = " ".join(each.text for each in lexemes[at + 2 : end - 1])
        at = end
    variables: list[str] = []
    while below and below[-1] in VARIABLES:
        variables.append(below.pop())
    member = " ".join(below).strip(" ,")
    is_applied = at < len(lexemes) and lexemes[at][:2] == ("OPEN", "(")
    in_time = start < dotted_until or "t" in variables or (is_primed and not is_applied)
    inside = lexemes[at + 1 : _group_end(lexemes, at) - 1] if is_applied else ()
    cuts = [-1, *(k for k in outermost(inside) if inside[k].kind == "COMMA"), len(inside)]
    entries = (" ".join(each.text for each in inside[a + 1 : b]) for a, b in pairwise(cuts))
    is_operand = _follows_partial(lexemes, start) and lexemes[start].text not in VARIABLES
    in_space = not set(variables) <= {"t"} or (is_operand and not member and _by_space(lexemes))
    marks = in_time, in_space, is_applied, is_primed
    return Occurrence(
        lexemes[start].text, member, *marks, above, tuple(entries) * is_applied, tuple(variables)
    )


def _follows_partial(lexemes: Sequence[Lexeme], at: int) -> bool:
    """Whether a letter is the u of ∂u, ∂²u or ∂_y u, or the y of the last."""
    before = [each.text for each in lexemes[max(0, at - 5) : at]]
    return (
        before[-1:] == ["partial"]
        or before[-3:-1] == ["partial", "_"]
        or (before[:1] == ["partial"] and len(before) == 5 and before[1] in "_^")
    )


def partial_variables(lexemes: Sequence[Lexeme]) -> set[str]:
    """The letters by which a ∂ differentiates, or a subscript on a bracket."""
    on_brackets = (
        each.text
        for at, (before, mark) in enumerate(pairwise(lexemes))
        if before.kind == "CLOSE" and mark.text == "_"
        for each in lexemes[at + 2 : _group_end(lexemes, at + 2)]
    )
    return set(VARIABLES).intersection(on_brackets) | {
        each.text
        for at, each in enumerate(lexemes)
        if each.text in VARIABLES and _follows_partial(lexemes, at)
        if [later.text for later in lexemes[at + 1 : at + 2]] != ["_"]
    }


def _by_space(lexemes: Sequence[Lexeme]) -> bool:
    return not partial_variables(lexemes) <= {"t"}


def _group_end(lexemes: Sequence[Lexeme], at: int) -> int:
    """The place after the group that opens here."""
    depth = 0
    for end in range(at, len(lexemes)):
        depth += (lexemes[end].kind in OPENERS) - (lexemes[end].kind in CLOSERS)
        if depth <= 0:
            return end + 1
    return len(lexemes)
