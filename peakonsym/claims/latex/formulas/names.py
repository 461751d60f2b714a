"""Read a letter with its scripts as a name: which scripts are indices, labels or derivatives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from peakonsym.claims.latex.formulas.layout import Item, Text, as_text, run_of
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language.characters import GREEK
from peakonsym.language.places import Place, ReadError, ambiguous
from peakonsym.language.records import Key
from peakonsym.language.syntax import Node, Range, Relation, walk

INTEGERS = ("i", "j", "k", "n")  # letters that are taken for integers wherever they have a range
_COORDINATES = {"x", "y", "z", "t", "s", "xi", "eta", "zeta", "tau"}  # and these never are
_OWN_LABEL = "^"  # ends the name of an author's S^{(n)}, which is unrelated to S_n
_FREED = "′"  # ends a built-in name that `rename` has left to the author
_INDEX_ADVICE = "Put commas between indices, or \\cdot in a product."


class ScriptCounts(NamedTuple):
    """How many indices of a name stand below it, above it, and after it in square brackets."""

    below: int
    above: int
    square: int = 0


_BUILT_IN_FORMS = {
    "delta": ScriptCounts(1, 1),
    "Delta": ScriptCounts(1, 1),
    "J": ScriptCounts(2, 2),
    "H": ScriptCounts(1, 1, 1),
}


@dataclass(frozen=True)
class Scripted:
    """A name with its indices still unread. `power` is the superscript, unless that is a label.

    `by` has the variables of a subscript that differentiates, as that of u_{xt} does.
    """

    name: str
    indices: tuple[Text, ...]
    power: Text | None
    wants_square_index: bool = False
    by: tuple[str, ...] = ()


@dataclass(frozen=True)
class ListFunction:
    """F(z_1, ..., z_k), for any k. `body` reads its right side, in `letter` and `size`."""

    letter: str
    size: str
    body: Callable[[], Node]


class Names:
    """The names of a scope, and what reading needs to know of each before any is evaluated.

    `renames` maps the author's letters to the survey's.
    """

    def __init__(self, scope: Namespace, renames: Mapping[str, str]) -> None:
        self.scope, self.builtins, self.renames = scope, scope.builtins, renames
        self.counts: dict[str, set[int]] = {}  # each name's numbers of indices
        self.forms = {
            name: {form}
            for name, form in _BUILT_IN_FORMS.items()
            if (name, sum(form)) in self.builtins
        }
        self.timed: set[str] = set()  # the defined names that depend on time
        self.indices: set[str] = set()  # the letters that the scope comment gives a range
        self.ranges: dict[str, Range] = {}  # and those ranges
        self.functions: dict[Key, tuple[str, ...]] = {}  # each with the names of its arguments
        self.of_lists: dict[Key, ListFunction] = {}
        self.written_with: dict[Key, tuple[Node, ...]] = {}  # as H(q_1, ..., q_N) is
        self.set_functions: dict[str, int] = {}  # how many sets stand below each, as in Ψ_I
        self.derivatives: dict[Key, Relation] = {}  # definitions that u_x(1, t) and Q'(0) need
        self.matrices = {  # the names whose definition shows a matrix, so that L_{12} is an entry
            key[0]
            for key, cases in scope.definitions.items()
            if not key[1] and _is_grid(cases[0].body)
        }
        self.applied: set[str] = set()  # the letters that are written as if they were functions
        self.operators: set[str] = set()  # the words that are set as operators are
        self.has_site_partials = False  # whether the scope has a ∂ before a letter with an index
        self.partials: set[Place] = set()  # where a derivative has a ∂ or is a subscript
        self.totals: set[Place] = set()  # where one has a d
        self.independent: set[Node] = set()  # the variables of the first kind
        self.defined: set[str] = set()  # the letters that some display has alone on its left
        self.complex: set[str] = set()  # the letters whose values may be complex
        self.has_kinks = False  # whether the scope has anything that could jump, as sgn does
        self.factors: set[str] = set()  # the letters after which a bracket is always a factor
        self.measures: dict[str, bool] = {}  # each μ of a dμ, and whether it has point masses
        self.bracket: tuple[str, str, list[Lexeme]] | None = None  # f, g and the value of {f, g}
        self.coordinate_pairs: set[tuple[Key, Key]] = set()  # those whose bracket is given
        self._given = {*scope.symbols, *scope.definitions}
        for key in (*self.builtins, *self._given):
            self.add(key)
        for key, (case, *_) in scope.definitions.items():
            if case.arguments:
                self.functions[key] = case.arguments
        for key, declared in scope.symbols.items():
            if declared.variables:
                self.functions[key] = declared.variables
        for letter in scope.implied_variables():
            self.add((letter, 0))

    def add(self, key: Key) -> None:
        self.counts.setdefault(key[0], set()).add(key[1])

    def note_partial(self, variables: Sequence[Node], place: Place) -> None:
        if variables:
            self.partials.add(place)
            self.independent.update(variables)

    def knows(self, key: Key) -> bool:
        return key[1] in self.counts.get(key[0], ())

    def has_own(self, letter: str) -> bool:
        """Whether the manuscript gives a letter a meaning with a subscript alone."""
        return bool(self.counts.get(letter, set()) - self._counts_with_labels(letter) - {0})

    def depends_on_time(self, key: Key) -> bool:
        if declared := self.scope.symbols.get(key):
            return declared.moves and "t" in (declared.variables or "t")
        return self.builtins.get(key, key[0] in self.timed)

    def letter(self, item: Item) -> str:
        """The survey's name for the author's letter."""

        def fits(name: str) -> bool:
            return any(n == name and bool(count) == bool(item.lower) for n, count in self.builtins)

        if item.kind == "WORD" and item.text in "ed":
            return item.text
        if item.text in self.renames and fits(self.renames[item.text]):
            return self.renames[item.text]
        if item.text in self.renames.values() and fits(item.text):
            return item.text + _FREED
        return item.text

    def read(self, item: Item, *, defining: bool = False, bound: Sequence[str] = ()) -> Scripted:
        """With `defining`, the name may be new. `bound` has the indices of the sums around it."""
        name, lower = self._marked_below(item)
        name, upper, is_label = self._marked_above(name, item.upper)
        lower, by = self._differentiated(name, lower, defining, bound)
        item = replace(item, lower=lower, upper=upper)
        if is_label:
            below = self._below(name, item, len(upper or ()), defining)
            return Scripted(name, (*below, *((chain,) for chain in upper or ())), None, by=by)
        if lower and upper and (form := self._form(name, item, defining)):
            both = (*_split(lower, {form.below}, item), *_split(upper, {form.above}, item))
            if len(lower) > form.below or len(upper) > form.above:
                message = f"{item.text} takes {form.below} below and {form.above} above"
                raise ReadError(f"these are too many indices; {message}", item.place)
            return Scripted(name, both, None, bool(form.square), by)
        if is_number(upper, "0") and name + "0" in self.counts:
            return Scripted(name + "0", tuple(self._below(name + "0", item, 0, defining)), None)
        name, label = self._labelled_in_brackets(name, item, defining)
        indices = self._below(name, item, len(label), defining)
        if len(indices) > 1 and not label and len(indices) in self._counts_with_labels(name):
            raise ReadError(f"the labels of {item.text} are written as a superscript", item.place)
        return Scripted(name, (*indices, *label), None if label else upper, by=by)

    def label(self, item: Item, square: bool) -> None:
        """Make the superscript of this letter a label, as the left side of a definition does."""
        name, lower = self._marked_below(item)
        assert item.upper is not None
        if is_number(item.upper, "0") and name in self.counts and name not in self.forms:
            self.counts.setdefault(name + "0", set())
        elif lower:
            form = ScriptCounts(natural_count(lower), natural_count(item.upper), int(square))
            self.forms.setdefault(name, set()).add(form)

    def _marked_below(self, item: Item) -> tuple[str, Text | None]:
        """A word or a mark in the subscript is part of the name: t_* is tstar."""
        name, lower = self.letter(item), item.lower
        words, rest = _words(lower)
        for word in words:
            joined = item.text + word
            is_plain = joined in self.counts or word in ("star", "inf", "plus", "minus")
            name = joined if is_plain else f"{item.text}_{word}"
        joined = name + "".join(part.text for part in _characters(rest))
        is_index = self.knows((name, 1)) and joined[len(name) :] in (*INTEGERS, *self.indices)
        is_word = joined[len(name) :].isalpha() and joined not in GREEK.values()
        # c_1 is the name c1, unless there is a family c.
        is_word |= joined[len(name) :].isdigit() and not any(self.counts.get(name, ()))
        return (
            (joined, None) if is_word and self.knows((joined, 0)) and not is_index else (name, rest)
        )

    def _marked_above(self, name: str, upper: Text | None) -> tuple[str, Text | None, bool]:
        """So is one in the superscript, with a capital: t^* is tStar. The rest is then a label."""
        words, rest = _words(upper)
        if not words or any(word in ("T", "t", "e") or self.knows((word, 0)) for word in words):
            return name, upper, False
        return name + "".join(word.title() for word in words), rest, True

    def _differentiated(
        self, name: str, lower: Text | None, defining: bool, bound: Sequence[str]
    ) -> tuple[Text | None, tuple[str, ...]]:
        """Split u_{xt} and q_{k,t} into indices and the variables of a derivative."""
        last = _characters(lower[-1:]) if lower else []
        if not lower or not last:
            return lower, ()
        rest, letters = lower[:-1], [self.letter(part) for part in last]
        if letters[0].isdigit() and len(letters) > 1 and not rest:  # u_{3x}, or psi_{1x}
            if self.knows((name, 1)) == self.knows((name, 0)):
                return lower, ()
            count = int(letters.pop(0))
            is_order = self.knows((name, 0)) and len(letters) == 1
            rest, letters = ((), letters * count) if is_order else (as_text(last[:1]), letters)
        key, variables = (name, len(rest)), {"x", "t"} - self.indices - set(bound)
        if not self.knows((name, len(rest) + 1)):
            variables |= {each for each in self.functions.get(key, ()) if each.islower()}
        if (declared := self.scope.symbols.get(key)) and declared.variables:
            variables = set(declared.variables) - self.indices - set(bound)
        is_new = name not in self.counts and not (defining and letters == ["x"])
        if letters and set(letters) <= variables and (self.knows(key) or is_new):
            return rest or None, tuple(letters)
        if declared and declared.kind == "fields" and not self.has_own(name):
            coordinates = set(letters) & _COORDINATES - self.indices - set(bound)
            if coordinates and (others := set(letters) - set(declared.variables or "xt")):
                listed = ", ".join(dict.fromkeys([*(declared.variables or "xt"), *sorted(others)]))
                advice = f"if it is one, declare `fields: {name}({listed})`"
                message = f"{min(others)} is no variable of the field {name}; {advice}"
                raise ReadError(message, last[0].place)
        return lower, ()

    def _form(self, name: str, item: Item, defining: bool) -> ScriptCounts | None:
        """How the scripts divide into indices, if the superscript is a label and not a power."""
        lower, upper = item.lower, item.upper
        assert lower and upper
        forms = self.forms.get(name, set())
        whole = len(lower) if len(lower) > 1 else len(_characters(lower))
        if not forms and not _label(item) and not (whole > 1 and self.knows((name, whole))):
            below, above = len(lower), max(len(upper), 1)
            sizes = (size for size in (above, natural_count(upper)) if size)
            forms = {
                ScriptCounts(below, size) for size in sizes if (name, below + size) in self._given
            }
        fitting = [form for form in forms if _fits(lower, form.below) and _fits(upper, form.above)]
        if not (form := max(fitting or forms, default=None)):
            return None
        plain = self.knows((name, form.below)) and form.below not in self._counts_with_labels(name)
        could_be_power = form.above == 1 and not (is_number(upper, "0") or is_number(upper, "1"))
        if plain and could_be_power and not defining:
            readings = f"a power of {name} with {form.below} below", f"{name} with a label above"
            raise ambiguous(*readings, "Both are defined; rename one.", item.place)
        return form

    def _labelled_in_brackets(
        self, name: str, item: Item, defining: bool
    ) -> tuple[str, tuple[Text, ...]]:
        label = _label(item)
        count = len(label) + (natural_count(item.lower) if item.lower else 0)
        is_given = (name, count) in self._given or (item.lower and (name, count) == ("U", 2))
        if label and is_given and self.knows((name, count)):
            return name, label
        if label and (
            name + _OWN_LABEL in self.counts or (defining and not self._is_built_in(name))
        ):
            return name + _OWN_LABEL, label
        return name, ()

    def _below(self, name: str, item: Item, labels: int, defining: bool) -> Sequence[Text]:
        if not item.lower:
            return ()
        counts = {count - labels for count in self.counts.get(name, ())} - {0}
        counts -= set() if labels else self._counts_with_labels(name)
        is_entry = name in self.matrices or (not defining and _fits(item.lower, 2))
        if not counts and self.knows((name, 0)) and is_entry:
            counts = {2}
        if not counts and (defining or not self._is_built_in(name)):
            counts = {natural_count(item.lower)}
        return _split(item.lower, counts or {1}, item)

    def _counts_with_labels(self, name: str) -> set[int]:
        counts = {sum(form) for form in self.forms.get(name, ())}
        return counts | ({2} if (name, 2) in self.builtins and name == "U" else set())

    def _is_built_in(self, name: str) -> bool:
        return any(name == known for known, _ in self.builtins)


def _is_grid(body: Node) -> bool:
    return any(getattr(part, "operator", None) == "" for part in walk(body))


def pair_of_indices(item: Item) -> Sequence[Text]:
    """The row and the column in the subscript of (AB)_{ij}, if it has two indices."""
    return _split(item.lower, {2}, item) if item.lower and _fits(item.lower, 2) else ()


def _words(script: Text | None) -> tuple[list[str], Text | None]:
    """The upright words among the entries of a script, and the other entries."""
    words, rest = [], []
    for chain in script or ():
        match run_of((chain,)):
            case (Item("WORD" | "NAMED", word) as only,) if only.is_bare:
                words.append(word)
            case _:
                rest.append(chain)
    return words, tuple(rest) or None


def _label(item: Item) -> tuple[Text, ...]:
    """The entries of a superscript in round brackets."""
    match run_of(item.upper):
        case (Item("OPEN", "(") as bracket,) if bracket.is_bare:
            return tuple((chain,) for chain in bracket.parts[0])
    return ()


def _characters(script: Text | None) -> list[Item]:
    """The letters and single digits of a script that has nothing else."""
    items = run_of(script)
    simple = all(item.is_bare and (item.kind == "NAME" or item.text.isdigit()) for item in items)
    return [
        replace(item, text=text)
        for item in (items if simple else ())
        for text in (item.text if item.kind == "NUMBER" else [item.text])
    ]


def is_number(script: Text | None, digits: str = "") -> bool:
    """Whether a script is one plain number, or with `digits` that very number."""
    match run_of(script):
        case (Item("NUMBER", text) as only,):
            return not digits or (text == digits and only.is_bare)
    return False


def natural_count(script: Text) -> int:
    """12 and 2k are one index each; ij, k1, 1j and 01 are two."""
    characters = _characters(script)
    if len(characters) < 2 or characters[0].text == "0":
        return len(characters) or len(script)
    is_multiple = [each.kind for each in characters] == ["NUMBER", "NAME"]
    return (
        1 if is_number(script) or (is_multiple and characters[0].text != "1") else len(characters)
    )


def _fits(script: Text, count: int) -> bool:
    digits = len(_characters(script)) if is_number(script) else 0
    return count in (natural_count(script), digits)


def _split(script: Text, counts: set[int], owner: Item) -> Sequence[Text]:
    """Indices are separated by commas, or are one character each."""
    if len(script) == 1 and len(terms := script[0].sums[0]) > 1:
        for term in (term for term in terms if natural_count(as_text(term.items)) > 1):
            written = "".join(item.text for item in term.items)
            readings = f"one index with the product {written}", f"two that meet at {written}"
            raise ambiguous(*readings, _INDEX_ADVICE, owner.place)
    if len(script) > 1 or len(characters := _characters(script)) < 2:
        return [(chain,) for chain in script]
    apart = len(characters) in counts
    if (apart and 1 in counts) or (not apart and natural_count(script) > 1):
        texts = [character.text for character in characters]
        whole = ("" if is_number(script) else "*").join(texts)
        readings = f"{owner.text}[{whole}]", f"{owner.text}[{', '.join(texts)}]"
        raise ambiguous(*readings, _INDEX_ADVICE, owner.place)
    return [as_text([character]) for character in characters] if apart else [script]
