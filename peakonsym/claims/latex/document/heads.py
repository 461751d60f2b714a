"""Find the equalities of a scope that define a name: those whose left side is a new one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from peakonsym.claims.latex.document.statements import Statement
from peakonsym.claims.latex.formulas import ellipses
from peakonsym.claims.latex.formulas.ellipsis_patterns import DOTS
from peakonsym.claims.latex.formulas.hidden_braces import HiddenBracesError, ungrouped
from peakonsym.claims.latex.formulas.layout import (
    Chain,
    Item,
    Items,
    Sum,
    items_of,
    lone_item,
    run_of,
)
from peakonsym.claims.latex.formulas.linear_forms import ONE, Linear
from peakonsym.claims.latex.formulas.names import ListFunction, is_number
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language import syntax
from peakonsym.language.places import ReadError
from peakonsym.language.records import Key, key_of
from peakonsym.language.syntax import Call, Name, Node


class HeadFinder:
    """Sets the `head` and `defines` of statements, and tells the reader of the new names."""

    def __init__(self, reader: Reader, solved: frozenset[str] = frozenset()) -> None:
        self._solved = solved  # the letters that only a solution may define
        self._reader, self._names, self._scope = reader, reader.names, reader.names.scope

    def find(self, statements: Sequence[Statement]) -> None:
        """Plain heads go first: m settles what m_t means, and E_{ij} how E_{12} is read."""
        candidates = [(each, items) for each in statements if (items := left_name(each.chain))]
        cited = {x.text for s in statements if s.display.is_cited for x in s.formula.lexemes}
        candidates = [pair for pair in candidates if self._may_define(*pair, cited)]
        self._find_heads(candidates)
        self._note_times([each for each, _ in candidates if each.head])
        for _, (first, *_) in candidates:
            key = self._names.letter(first), len(first.lower or ())
            is_constant = self._names.knows(key) and not self._names.depends_on_time(key)
            if first.primed and is_constant and key not in self._names.functions:
                self._names.counts.setdefault(key[0] + "prime" * first.dots, set())
        self._find_heads([pair for pair in candidates if pair[1][0].primed])
        self._mark_definitions([each for each, _ in candidates])
        self._names.timed.clear()
        self._note_times([each for each in statements if each.defines])

    def _may_define(self, statement: Statement, items: Items, cited: set[str]) -> bool:
        """A letter of a cited formula has its meaning from there, unless a hypothesis gives one."""
        letter, display = items[0].text, statement.display
        if letter in self._solved:
            return display.is_solution
        return not display.tests and (statement.is_assumed or letter not in cited)

    def _find_heads(self, candidates: Sequence[tuple[Statement, Items]]) -> None:
        for statement, items in sorted(candidates, key=lambda pair: _doubt(pair[1][0])):
            try:
                statement.head = self._head(statement, items)
            except ReadError:
                continue  # it is reported when the formula is read as a claim
            if statement.head is not None:
                self._names.add(key := key_of(name_of(statement.head)))
                if not key[1] and _shows_matrix(statement):
                    self._names.matrices.add(key[0])

    def _mark_definitions(self, candidates: Sequence[Statement]) -> None:
        rivals: dict[Key | Name, list[Statement]] = {}  # P_7 can cover only P_7, and P_k any
        for statement in candidates:
            if statement.head is not None:
                name = name_of(statement.head)
                earlier = rivals.get(key_of(name), []) + rivals.get(name, [])
                statement.defines = not any(_covers(case, statement) for case in earlier)
                if statement.defines:
                    rivals.setdefault(key_of(name) if variables(name) else name, []).append(
                        statement
                    )

    def _head(self, statement: Statement, items: Items) -> Name | Call | None:
        names, first = self._names, items[0]
        if (first.kind == "WORD" and first.text in ("const", "partial")) or is_const(
            statement.chain.sums[1]
        ):
            return None
        if self._has_new_label(statement, items):
            names.label(first, square=len(items) > 1 and items[1].is_bracket("["))
        name, scripts, by, end = self._reader.name(items, defining=True)
        if by or not scripts.is_bare or not self._is_free(name, statement) or len(items) > end + 1:
            return None
        if len(items) == end:
            return self._over_sets(name, statement)
        if not items[end].is_bracket("("):
            return None
        return self._with_arguments(name, items[end], statement)

    def _has_new_label(self, statement: Statement, items: Items) -> bool:
        """Whether the superscript on a left side can only be a label, and no power."""
        first, names = items[0], self._names
        upper = run_of(first.upper)
        if (
            not first.upper
            or first.dots
            or any(part.kind != "NUMBER" and part.kind != "NAME" for part in upper)
        ):
            return False
        if any(part.kind == "WORD" for chain in first.upper for part in run_of((chain,))):
            return False
        letter, right = names.letter(first), statement.right_side
        if is_number(first.upper, "0") and letter in names.counts and letter not in names.forms:
            again = any(
                a.text == "^" and b.text == "0" for a, b in zip(right, right[2:], strict=False)
            )
            return not again and names.depends_on_time((letter, len(first.lower or ())))
        if not first.lower or letter in ("e", "t"):
            return False
        if letter not in names.counts:
            return True
        ranged = {*names.indices, *statement.ranges}
        is_loose = all(part.kind == "NAME" and not names.knows((part.text, 0)) for part in upper)
        is_given = any(key[0] == letter for key in (*self._scope.builtins, *self._scope.symbols))
        is_new_form = letter in names.forms or not is_given
        return (
            bool(upper) and is_loose and is_new_form and not ranged & {part.text for part in upper}
        )

    def _is_free(self, name: Name, statement: Statement) -> bool:
        """Whether a display may define a name. Comments may have given it special cases."""
        key = key_of(name)
        if any((letter, 0) in self._scope.definitions for letter in variables(name)):
            return False  # q_r, where r has a value, is one member of a family
        if not name.indices and (name.name in self._names.indices or name.name in statement.ranges):
            return False
        if name.indices == (Name("x"),) and ("NAME", "x") not in _unscripted(statement.right_side):
            return False  # u_x is the derivative of a field that is yet to be declared
        if len(name.indices) == 2 and name.name in self._names.matrices and not self._is_used(key):
            return False  # an entry
        if key in self._scope.symbols:  # a hypothesis such as a_0 = 0, outside a declared family
            return statement.is_assumed and bool(name.indices) and not variables(name)
        if cases := self._scope.definitions.get(key):
            return bool(variables(name)) and not any(case.generality for case in cases)
        return not self._scope.knows(key)

    def _is_used(self, key: Key) -> bool:
        """Whether the definition of L in a comment is built from the L_{ij}."""
        cases = self._scope.definitions.get((key[0], 0), ())
        return any(key_of(name) == key for case in cases for name in syntax.free_names(case.body))

    def _over_sets(self, name: Name, statement: Statement) -> Name | Call:
        """Ψ_I is a function of the set I, if its right side runs over the members of I."""
        sets = {b.text for a, b in pairwise(statement.right_side) if a.text in ("∈", "∉")}
        if not name.indices or not set(name.indices) <= set(map(Name, sets)):
            return name
        self._names.set_functions[name.name] = len(name.indices)
        return Call(replace(name, indices=()), name.indices, place=name.place)

    def _with_arguments(
        self, name: Name, bracket: Item, statement: Statement
    ) -> Name | Call | None:
        names, key = self._names, key_of(name)
        runs = [run_of((chain,)) for chain in bracket.parts[0]]
        if not bracket.is_bare or not all(len(run) == 1 for run in runs):
            return None
        if all(run[0].is_name and run[0].is_bare for run in runs):
            letters = tuple(Name(names.letter(run[0]), place=run[0].place) for run in runs)
            if self._are_recalled(letters, statement.right_side):
                names.written_with.setdefault(key, letters)
                return name
            if letters != (Name("t"),):
                names.functions.setdefault(key, tuple(letter.name for letter in letters))
            return Call(name, letters, place=name.place)
        if len(runs) < 2 or not all(run[0].is_name or run[0].kind == "DOTS" for run in runs):
            return None
        entries = self._reader.entries(bracket.parts[0])
        if function := self._of_list(entries, statement):
            names.of_lists.setdefault(key, function)
            return name
        if all(
            each == DOTS or (isinstance(each, Name) and names.knows(key_of(each)))
            for each in entries
        ):
            names.written_with.setdefault(key, entries)
            return name
        return None

    def _are_recalled(self, letters: Sequence[Name], right: Sequence[Lexeme]) -> bool:
        """Whether arguments only recall what a name depends on, as in H(q, p) and m(x, t)."""
        texts = {letter.name for letter in letters} - {"t"}
        if texts == {"x"} and self._scope.setting.has_fields:
            fields = {key[0] for key, each in self._scope.symbols.items() if each.kind == "fields"}
            return any(lexeme.text in fields for lexeme in right)
        plain = {a.text for a, b in pairwise([*right, right[0]]) if b.text != "_"}
        families = {text for text in texts if self._names.knows((text, 1))}
        return (
            bool(texts)
            and texts == families
            and not texts & plain
            and texts <= {each.text for each in right}
        )

    def _of_list(self, entries: Sequence[Node], statement: Statement) -> ListFunction | None:
        """F(z_1, ..., z_k), where z or k is no name of the scope."""
        pattern = ellipses.listed(entries)
        if pattern is None or pattern.span.low != ONE:
            return None
        match pattern.block, pattern.span.high:
            case (Name(letter, (Name(index),)),), Name(size, ()) if index == pattern.span.index:
                if not (self._names.knows((letter, 1)) and self._names.knows((size, 0))):
                    return ListFunction(letter, size, partial(self._list_body, statement, size))
        return None

    def _list_body(self, statement: Statement, size: str) -> Node:
        reader = Reader(self._names)
        reader.last_index = Name(size)
        key = key_of(name_of(statement.head or Name("")))
        function = self._names.of_lists.pop(key)  # so that it cannot call itself
        try:
            return reader.sides(statement.chain.sums[1:2], {size}, defines=True)[0]
        finally:
            self._names.of_lists[key] = function

    def _note_times(self, definitions: Iterable[Statement]) -> None:
        """Record which names depend on time, however indirectly."""
        names, scope = self._names, self._scope
        users: dict[str, list[tuple[str, str]]] = {}  # of each letter: the user's letter and name
        moving = {key[0] for key in (*scope.builtins, *scope.symbols) if names.depends_on_time(key)}
        pending = [
            (a, "") for a in moving | set(names.renames) if names.renames.get(a, a) in moving
        ]
        for key, cases in scope.definitions.items():
            for case in cases:
                for used in syntax.free_names(case.body, frozenset(case.arguments) - {"t"}):
                    users.setdefault(used.name, []).append((key[0], key[0]))
        for each in definitions:
            assert each.head is not None
            user = left_name(each.chain)[0].text, name_of(each.head).name
            for letter in {lexeme.text for lexeme in each.right_side}:
                users.setdefault(letter, []).append(user)
            if isinstance(each.head, Call) and each.head.arguments == (Name("t"),):
                pending.append(user)
        while pending:
            letter, name = pending.pop()
            names.timed.add(name)
            pending += users.pop(letter, [])


def left_name(chain: Chain) -> Items:
    """The left side of an equality, if it is one letter with its scripts and its brackets."""
    try:
        items = ungrouped(items_of(chain.sums[0]), False) if chain.signs[:1] == "=" else []
    except HiddenBracesError:
        return ()
    applied = len(items) <= 3 and all(item.is_bracket("([") for item in items[1:])
    return items if items and applied and items[0].is_name else ()


def is_const(total: Sum) -> bool:
    item = lone_item(total)
    return item is not None and (item.kind, item.text) == ("WORD", "const") and item.is_bare


def _shows_matrix(statement: Statement) -> bool:
    texts = [lexeme.text for lexeme in statement.right_side]
    has_grid = any(lexeme.kind == "BEGIN" for lexeme in statement.right_side) or "diag" in texts
    return has_grid and not {"vmatrix", "|", "det", "pf", "trace"} & set(texts)


def _unscripted(lexemes: Sequence[Lexeme]) -> set[tuple[str, str]]:
    """The lexemes that do not start a subscript."""
    return {each[:2] for at, each in enumerate(lexemes) if at < 2 or lexemes[at - 2].text != "_"}


def _doubt(item: Item) -> int:
    """How much a head's reading depends on the other heads."""
    digits = is_number(item.lower) and run_of(item.lower)[0].text[0] != "0"
    return bool(item.lower) + digits + 3 * bool(item.upper)


def _covers(case: Statement, later: Statement) -> bool:
    """Whether an earlier definition gives the later left side a value, which makes a claim.

    A recursion, a range or a condition leaves room for other cases.
    """
    assert case.head is not None and later.head is not None
    first, second = name_of(case.head), name_of(later.head)
    limits = [
        [*filter(None, map(each.ranges.get, variables(first))), *each.conditions]
        for each in (case, later)
    ]
    if first == second:
        return limits[0] == limits[1] or not limits[0] or not limits[1]
    if len(first.indices) != len(second.indices):
        return False
    for pattern, index in zip(first.indices, second.indices, strict=True):
        if pattern != index and not _takes_every_value(pattern, index):
            return False
    letter = left_name(case.chain)[0].text
    is_partial = any(lexeme.text == letter for lexeme in case.right_side) or limits[0]
    return not is_partial or len(variables(second)) >= len(variables(first))


def name_of(head: Name | Call) -> Name:
    return head.function if isinstance(head, Call) else head


def variables(head: Name) -> list[str]:
    names = (name.name for index in head.indices for name in syntax.free_names(index))
    return [name for name in names if name != "N"]


def _takes_every_value(pattern: Node, index: Node) -> bool:
    """Whether 2k + 1, say, takes each value of another index, such as 5 or 4j − 1."""
    first, second = Linear.of(pattern), Linear.of(index)
    if first is None or second is None:
        return isinstance(pattern, Name)
    steps = [
        sum(v for letter, v in form.slopes.items() if letter != "N") for form in (first, second)
    ]
    gaps = (second.constant - first.constant, steps[1])
    return steps[0] != 0 and all(gap % steps[0] == 0 for gap in gaps)
