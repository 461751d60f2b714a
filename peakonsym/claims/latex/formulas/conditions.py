"""Read what stands beside a formula: a range, a condition on indices, or a side condition."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from peakonsym.claims.latex.formulas import ellipses
from peakonsym.claims.latex.formulas.layout import Chain, Text, lone_item, parse_layout
from peakonsym.claims.latex.formulas.linear_forms import ONE, ZERO
from peakonsym.claims.latex.formulas.names import INTEGERS
from peakonsym.claims.latex.formulas.ranges import index_letter, is_dots, read_ranges, rises_from
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.tex.commands import SIGNS
from peakonsym.language import syntax
from peakonsym.language.functions import FUNCTIONS, YIELDING
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Name, Node, Range, Relation

_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_MOST_ALTERNATIVES = 32


@dataclass(frozen=True)
class Proviso:
    """Ranges and conditions that hold together."""

    ranges: tuple[Range, ...] = ()
    conditions: tuple[Relation, ...] = ()

    def __and__(self, other: "Proviso") -> "Proviso":
        return Proviso(self.ranges + other.ranges, self.conditions + other.conditions)

    def opposites(self) -> list["Proviso"]:
        """The ways in which it can fail, no two of which overlap."""
        if chain := next((each for each in self.conditions if each.ranges), None):
            raise ReadError("cannot read an alternative to a chain with an ellipsis", chain.place)
        bounds = (_bounds(span) for span in self.ranges)
        links = [link for each in (*bounds, *self.conditions) for link in each.links()]
        return [
            Proviso((), (*links[:at], replace(link, signs=(_OPPOSITES[link.signs[0]],))))
            for at, link in enumerate(links)
        ]


def _bounds(span: Range) -> Relation:
    index = Name(span.index, place=span.place)
    if span.low == span.high:
        return Relation((index, span.low), place=span.place)
    return Relation((span.low, index, span.high), signs=("<=", "<="), place=span.place)


def _limited(proviso: Proviso) -> set[Name]:
    """The names about which a proviso says something."""
    relations = (*map(_bounds, proviso.ranges), *proviso.conditions)
    found = {name for each in relations for name in syntax.free_names(each)}
    return {name for name in found if name.name not in ("N", *FUNCTIONS)}


def excluding(ways: list[Proviso], earlier: Sequence[Proviso], place: Place) -> list[Proviso]:
    """The alternatives in which one of `ways` holds and none of the `earlier` ones does."""
    for proviso in earlier:
        ways = [way & opposite for way in ways for opposite in proviso.opposites()]
        if len(ways) > _MOST_ALTERNATIVES:
            message = f"these conditions are past the limit of {_MOST_ALTERNATIVES} alternatives"
            raise ReadError(message, place)
    return ways


class ConditionReader:
    """Tells conditions from claims, and reads them.

    `defined` has the letters that some display of the scope defines with no index.
    """

    def __init__(self, reader: Reader, defined: set[str]) -> None:
        self._reader, self._names, self._defined = reader, reader.names, defined

    def is_index(self, letter: str) -> bool:
        """Whether a letter has no value, so that only a range can give it one."""
        is_known = self._names.knows((letter, 0)) or letter in self._defined or letter == "pi"
        return not is_known and not (letter == "x" and "x" not in self._names.indices)

    def is_about_indices(self, formula: Formula, is_first: bool) -> bool:
        """As k = 1, ..., N is, and i < j, and "k even"."""
        lexemes = formula.lexemes
        if any(lexeme.kind == "CASE" for lexeme in lexemes):
            return True
        if formula.approach:
            return False
        if len(lexemes) == 1:  # "for all k"
            is_ranged = lexemes[0].text in self._names.indices
            return is_ranged and not is_first and formula.word in ("", "for")
        text = parse_layout(lexemes)
        signs = "".join(chain.signs for chain in text)
        items = [lone_item(total) for chain in text for total in chain.sums]
        lone = [item.text for item in items if item and item.kind == "NAME" and item.is_bare]
        letters = {lexeme.text for lexeme in lexemes if lexeme.kind in ("NAME", "WORD")}
        only_indices = all(self.is_index(each) or each == "N" for each in letters)
        is_plain = only_indices and not any(lexeme.kind == "SCRIPT" for lexeme in lexemes)
        if signs == "=" and len(text) == 1:
            if formula.word:
                return (is_plain and bool(letters)) or any(map(self._is_integer, lone[:1]))
            fixes = lone[:1] == [lexemes[0].text] and lone[0] in {
                "i",
                "j",
                "k",
                *self._names.indices,
            }
            value = (each.kind in ("NUMBER", "SIGN") or each.text == "N" for each in lexemes[2:])
            return fixes and not is_first and all(value)
        if set(signs) == {"="} and len(text) == 1:
            return False
        if signs in ("<", "≤", ">", "≥") and not formula.word and self._is_estimate(formula):
            return False
        is_set_apart = bool(formula.word) or not is_first
        return any(map(self.is_index, lone)) or (is_plain and bool(letters) and is_set_apart)

    def _is_estimate(self, formula: Formula) -> bool:
        """Whether an inequality with an index says more than a bound would, as k ≤ k^2 does."""
        lexemes, scope = formula.lexemes, self._names.scope
        letters = Counter(lexeme.text for lexeme in lexemes if lexeme.kind == "NAME")
        built_in = {key[0] for key in scope.builtins if key != ("G", 0)}  # G counts the groups
        quantities = {*(key[0] for key in scope.symbols), *built_in} - {"N", "K"}
        return (
            any(count > 1 for count in letters.values())
            or any(each in quantities and not self._is_integer(each) for each in letters)
            or any(each.kind in ("OPERATOR", "BANG") or each.text == "binomial" for each in lexemes)
        )

    def indices_of(self, condition: Relation) -> set[str]:
        """The letters of a condition that only a range can give a value."""
        found = {name.name for name in syntax.free_names(condition) if not name.indices}
        found -= {*FUNCTIONS, *YIELDING, "pi", *(span.index for span in condition.ranges)}
        return {each for each in found if not self._names.knows((each, 0))}

    def _is_integer(self, letter: str) -> bool:
        return self.is_index(letter) and letter in (*INTEGERS, *self._names.indices)

    def is_side_condition(self, formula: Formula, stated: set[str]) -> bool:
        """Whether an inequality only limits a variable, as t > 0 and x_k < x < x_{k+1} do.

        `stated` has the letters of the formulas before it. Any other inequality is a claim.
        """
        text = parse_layout(formula.lexemes)
        signs = {sign.text for chain in text for sign in chain.relations}
        if formula.approach:
            return False
        if not signs or signs == {"="}:
            return formula.word in ("if", "or")
        if formula.word or signs <= {"∈", "≠"}:
            return True
        letters = {lexeme.text for lexeme in formula.lexemes if lexeme.kind == "NAME"}
        if "=" in signs or letters & self._defined:
            return False
        items = (lone_item(total) for chain in text for total in chain.sums)
        variables = {
            item.text for item in items if item and self._is_variable(item.text, item.lower)
        }
        kinds = {lexeme.kind for lexeme in formula.lexemes}
        counts = [lexeme.text for lexeme in formula.lexemes]
        is_bound = "SCRIPT" in kinds or any(counts.count(each) == 1 for each in variables)
        uses_names = any(
            not self._is_variable(each, None) for each in stated if self._has_meaning(each)
        )
        is_relevant = variables & {"t", "x", *stated} or uses_names
        return bool(variables and is_bound and is_relevant) and self._has_simple_sides(text)

    def _has_meaning(self, letter: str) -> bool:
        return letter in self._defined or any(
            key[0] == letter for key in self._names.scope.definitions
        )

    def _is_variable(self, letter: str, lower: Text | None) -> bool:
        """t, x, or a constant that is declared or built in."""
        scope, key = self._names.scope, (letter, len(lower or ()))
        if key in (("t", 0), ("x", 0)):
            return True
        is_given = key in scope.symbols or key in scope.builtins
        return is_given and not self._names.depends_on_time(key)

    def _has_simple_sides(self, text: Text) -> bool:
        """Each side is one name or has no name, and no name is defined."""
        for total in (total for chain in text for total in chain.sums):
            side = self._reader.entry(total)
            side = side.operand if isinstance(side, syntax.Negative) else side
            names = [side] if isinstance(side, Name) else list(syntax.free_names(side))
            if any(
                key_of(name) in self._names.scope.definitions and name.name != "t" for name in names
            ):
                return False
            if not isinstance(side, Name) and any(
                self._names.knows(key_of(name)) for name in names
            ):
                return False
        return True

    def alternatives(self, formulas: Sequence[Formula], integers: set[str]) -> list[Proviso]:
        """Conditions that "or" separates, made so that no two overlap."""
        groups: list[Proviso] = []
        if formulas[0].word == "or":
            message = 'cannot check a choice between claims; "or" can only join conditions'
            raise ReadError(message, formulas[0].lexemes[0].place)
        for formula in formulas:
            proviso = self.read(formula, integers)
            if groups and formula.opens_clause and formula.word != "or":
                self._check_joined(groups[-1], proviso, formula)
            groups += [proviso if formula.word == "or" or not groups else groups.pop() & proviso]
        place = formulas[0].lexemes[0].place
        for group in groups:
            counts = Counter(span.index for span in set(group.ranges))
            if twice := [index for index, count in counts.items() if count > 1]:
                readings = f"the values of {min(twice)} in both ranges", "those in either"
                raise ambiguous(*readings, 'Write "or" between the ranges.', place)
        return [
            way for at, group in enumerate(groups) for way in excluding([group], groups[:at], place)
        ]

    def _check_joined(self, earlier: Proviso, later: Proviso, formula: Formula) -> None:
        """In "for k ≤ 2 and for k ≥ 2", and in "k = 1 and k odd", the "and" may list cases."""
        old, new = _limited(earlier), _limited(later)
        has_new_index = any(not name.indices and self.is_index(name.name) for name in new - old)
        spans = (*earlier.ranges, *later.ranges)
        is_single = [s.low == s.high and old == new == {Name(s.index)} for s in spans] == [True]
        if old & new and not has_new_index and (formula.word or is_single):
            readings = "where both conditions hold", "where either of them holds"
            advice = 'Write a comma for the first, or "or" for the second.'
            raise ambiguous(*readings, advice, formula.lexemes[0].place)

    def read(self, formula: Formula, integers: set[str]) -> Proviso:
        """`integers` has the letters that are known to be indices."""
        lexemes, place = formula.lexemes, formula.lexemes[0].place
        if words := [lexeme.text for lexeme in lexemes if lexeme.kind == "CASE"]:
            rest = [lexeme for lexeme in lexemes if lexeme.kind != "CASE"]
            if len(words) > 1 or words == ["otherwise"] or not rest:
                raise ReadError(f'cannot tell what "{words[0]}" refers to', place)
            two = syntax.Number(Fraction(2))
            remainder = syntax.call(
                "mod", self._reader.expression(parse_layout(rest)), two, place=place
            )
            parity = ONE if words == ["odd"] else ZERO
            return Proviso((), (Relation((remainder, parity), place=place),))
        text = parse_layout(lexemes)
        signs = "".join(chain.signs for chain in text)
        if set(signs) <= {"="} and not self.is_about_indices(formula, is_first=False):
            message = "this condition cannot be read; it must be on indices, or an inequality"
            raise ReadError(message, place)
        if not signs:
            return Proviso()
        item = lone_item(text[-1].sums[-1])
        if signs == "∈" and item and item.is_bare and item.text[1:] in ("bb", "bf"):
            return self._in_numbers(text, item.text[0])
        if signs == "=" and len(text) > 1 and is_dots(text[-1]):  # n = 0, 1, ...
            return self._without_end(text)
        if ranges := self._ranges(text, signs, integers):
            return Proviso(tuple(ranges))
        return Proviso((), tuple(link for chain in spread(text) for link in self._links(chain)))

    def _without_end(self, text: Text) -> Proviso:
        """The scope's range supplies the upper end."""
        at = next(at for at, chain in enumerate(text) if chain.relations)
        read, place = self._reader.sum, text[0].place
        if (low := rises_from(text[at:], read)) is None:
            raise ReadError("a list with no end must rise by 1, as in n = 0, 1, \\dots", place)
        indices = (Name(index_letter(chain.sums[0], read)) for chain in text[: at + 1])
        return Proviso((), tuple(Relation((low, k), signs=("<=",), place=place) for k in indices))

    def _in_numbers(self, text: Text, numbers: str) -> Proviso:
        """x ∈ ℝ and k ∈ ℤ add nothing, as long as the scope lets the letter be so."""
        for node in (self._reader.sum(chain.sums[0]) for chain in text):
            declared = (
                self._names.scope.symbols.get(key_of(node)) if isinstance(node, Name) else None
            )
            is_real = (
                node in (Name("t"), Name("x")) if declared is None else declared.kind != "symbols"
            )
            if not (is_real if numbers == "R" else numbers in "ZN" and self.is_index(show(node))):
                advice = "a real letter is declared under `reals:`, and none can be complex"
                raise ReadError(f"{show(node)} does not run over this set: {advice}", node.place)
        return Proviso()

    def _ranges(self, text: Text, signs: str, integers: set[str]) -> list[Range]:
        read, place = self._reader.sum, text[0].place
        if signs == "=" and len(text) == 1:
            index, value = map(read, text[0].sums)
            others = (name for name in syntax.free_names(value) if self.is_index(name.name))
            is_fixed = self.is_index(show(index)) and isinstance(index, Name) and not any(others)
            return read_ranges(text, value, read, place) if is_fixed else []
        if len(text) == 1 and set(signs) <= set(">≥"):
            signs = signs[::-1].translate(str.maketrans(">≥", "<≤"))
            turned = (
                sign._replace(text=new) for sign, new in zip(text[0].relations, signs, strict=True)
            )
            text = (Chain(text[0].sums[::-1], tuple(turned)),)
        sums = [total for chain in text for total in chain.sums]
        inner = [lone_item(total) for total in sums[1:-1]]
        is_interval = len(signs) > 1 and set(signs) <= set("<≤")
        letters = [item.text for item in inner if item and item.kind == "NAME" and item.is_bare]
        if is_interval and len(letters) == len(inner) and all(map(self.is_index, letters)):
            for item in inner:
                if item and item.text not in integers:
                    advice = f"Declare {item.text} under `reals:`, or list the integers with dots."
                    raise ambiguous("an interval", "a range of integers", advice, item.place)
        elif signs not in ("=", "∈"):
            return []
        ranges = read_ranges(text, None, read, place)
        for span in ranges:
            if not self.is_index(span.index):
                raise ReadError(f"{span.index} has a value, so it cannot have a range", span.place)
        return ranges

    def _links(self, chain: Chain) -> list[Relation]:
        sides: list[Node] = list(map(self._reader.entry, chain.sums))
        return [
            replace(link, place=chain.place)
            for _, link in ellipses.links_of(relation(chain, sides))
        ]


def relation(chain: Chain, sides: Sequence[Node], is_claim: bool = False) -> Relation:
    """Only a claim may have the signs ~ and →."""
    for sign in chain.relations:
        if sign.text not in SIGNS and not (is_claim and sign.text in "~→"):
            raise ReadError(f"cannot check the relation {sign.text}", sign.place)
    signs = tuple(SIGNS.get(sign.text, sign.text) for sign in chain.relations)
    return Relation(tuple(sides), signs=signs, place=chain.place)


def spread(text: Text) -> list[Chain]:
    """p, q > 0 as p > 0 and q > 0."""
    *first, last = text
    if any(chain.relations for chain in first) and last.relations:
        readings = "two inequalities", "both bounds on each of the letters between them"
        raise ambiguous(*readings, "Put a \\quad after the comma, or write each out.", last.place)
    if first and (not last.relations or "=" in last.signs):
        raise ReadError("syntax error: cannot read this list", last.place)
    return [*(replace(last, sums=(chain.sums[0], *last.sums[1:])) for chain in first), last]
