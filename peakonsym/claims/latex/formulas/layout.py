"""A formula as it is set on the page: sums of runs of items, each with its scripts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken, v_args
from lark.lexer import Lexer

from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language.places import Place, ReadError
from peakonsym.language.syntax import Node


@dataclass(frozen=True)
class Item:
    """A lexeme, with the `parts` inside it if it is a bracket or a command, and `rows` if a matrix.

    `dots` counts the dots and primes on it, and `primed` says that one of them is a prime. An item
    of the kind "TREE" has been read already, and stands for its `tree`.
    """

    kind: str
    text: str
    place: Place
    parts: tuple["Text", ...] = ()
    rows: tuple[tuple["Sum", ...], ...] = ()
    lower: "Text | None" = None
    upper: "Text | None" = None
    dots: int = 0
    primed: bool = False
    factorial: bool = False
    tree: Node | None = None
    spaced: bool = False

    @property
    def is_bare(self) -> bool:
        return not (self.lower or self.upper or self.dots or self.factorial)

    @property
    def is_name(self) -> bool:
        return self.kind in ("NAME", "WORD", "NAMED")

    def is_bracket(self, shapes: str) -> bool:
        return self.kind == "OPEN" and self.text in shapes


@dataclass(frozen=True)
class Term:
    negative: bool
    items: tuple[Item, ...]
    place: Place
    has_sign: bool = False


Sum = tuple[Term, ...]


@dataclass(frozen=True)
class Chain:
    sums: tuple[Sum, ...]
    relations: tuple[Lexeme, ...]

    @property
    def signs(self) -> str:
        return "".join(relation.text for relation in self.relations)

    @property
    def place(self) -> Place:
        return self.sums[0][0].place


Text = tuple[Chain, ...]  # what commas separate
Items = Sequence[Item]
FactorAndEnd = tuple[Node, int]  # a factor, and the place in the run where the next one starts


def letters_in(items: Items) -> set[str]:
    """The letters of some items, with those in their scripts and parts."""
    found, pending = set(), list(items)
    while pending:
        item = pending.pop()
        found.add(item.text)
        chains = (chain for text in (*item.parts, item.lower, item.upper) for chain in text or ())
        sums = [total for chain in chains for total in chain.sums]
        sums += [cell for row in item.rows for cell in row]
        pending += [inner for total in sums for term in total for inner in term.items]
    return found


def run_of(text: Text | None) -> tuple[Item, ...]:
    """The items of a text that is one product with no sign; otherwise nothing."""
    match text:
        case (Chain(((Term(False, items),),)),):
            return items
    return ()


def items_of(total: Sum) -> tuple[Item, ...]:
    """The items of a sum that is one product with no sign; otherwise nothing."""
    return run_of((Chain((total,), ()),))


def lone_item(total: Sum) -> Item | None:
    items = items_of(total)
    return items[0] if len(items) == 1 else None


def as_text(items: Sequence[Item]) -> Text:
    return (Chain(((Term(False, tuple(items), items[0].place),),), ()),)


def parse_layout(lexemes: Sequence[Lexeme]) -> Text:
    try:
        return _parser().parse(lexemes)  # type: ignore[return-value]
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise ReadError("syntax error: the formula ends too soon", lexemes[-1].place) from None
        found = error.token.value
        hint = "; put braces around the fraction" if found.kind == "OVER" else ""
        raise ReadError(f"syntax error: unexpected {found.text!r}{hint}", found.place) from None


class _GivenLexemes(Lexer):
    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, lexemes: Sequence[Lexeme]) -> Iterator[Token]:  # type: ignore[override]
        for lexeme in lexemes:
            token = Token(lexeme.kind, lexeme.text)
            token.value = lexeme
            yield token


@cache
def _parser() -> Lark:
    return Lark.open_from_package(
        __name__.rpartition(".")[0],
        "latex.lark",
        start="text",
        parser="lalr",
        lexer=_GivenLexemes,
        transformer=_Builder(),
    )


@v_args(inline=True)
class _Builder(Transformer[Token, Any]):
    """One method for each rule of the grammar. A token's value is its lexeme."""

    def text(self, *parts: Any) -> Text:
        return parts[::2]

    def chain(self, *parts: Any) -> Chain:
        return Chain(parts[::2], tuple(token.value for token in parts[1::2]))

    def sum(self, *terms: Term) -> Sum:
        return terms

    def term(self, *parts: Any) -> Term:
        *signs, items = parts
        minuses = sum(sign.value.text == "-" for sign in signs)
        place = (signs[0].value if signs else items[0]).place
        return Term(minuses % 2 == 1, items, place, bool(signs))

    def run(self, *items: Item) -> tuple[Item, ...]:
        return items

    def script(self, mark: Token, group: Item | None = None) -> tuple[Lexeme, Text | None]:
        return mark.value, _contents(group) if group else None

    def item(self, core: Item | Token, *scripts: tuple[Lexeme, Text | None]) -> Item:
        item = core if isinstance(core, Item) else _item(core)
        for mark, text in scripts:
            taken = {"_": item.lower, "^": item.upper, "'": item.upper, "!": item.upper}[mark.text]
            if taken or item.factorial:
                raise ReadError(f"syntax error: unexpected {mark.text!r}; add brackets", mark.place)
            changes: dict[str, Any] = {
                "_": {"lower": text},
                "^": {"upper": text},
                "'": {"dots": item.dots + 1, "primed": True},
                "!": {"factorial": True},
            }
            item = replace(item, **changes[mark.text])
        return item

    def bracket(self, opener: Token, text: Text, closer: Token) -> Item:
        return replace(_item(opener), parts=(text,))

    def over(self, opener: Token, top: Text, over: Token, bottom: Text, closer: Token) -> Item:
        name = "frac" if over.value.text == "\\over" else "binomial"
        fraction = Item("BINARY", name, opener.value.place, (top, bottom))
        return self.bracket(opener, as_text([fraction]), closer)

    def command(self, name: Token, *groups: Item) -> Item:
        return replace(_item(name), parts=tuple(map(_contents, groups)))

    def grid(self, begin: Token, *parts: Any) -> Item:
        rows = tuple(row for row in parts if not isinstance(row, Token))
        return replace(_item(begin), rows=rows)

    def row(self, *parts: Any) -> tuple[Sum, ...]:
        return parts[::2]


def _item(token: Token) -> Item:
    kind, text, place, spaced = token.value
    return Item(kind, text, place, spaced=spaced)


def _contents(group: Item) -> Text:
    return group.parts[0]
