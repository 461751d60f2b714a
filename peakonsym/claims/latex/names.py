"""Read a letter with its scripts as a name: which scripts are indices, and how many there are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from peakonsym.claims.latex.layout import Item, Text, as_text, run_of
from peakonsym.claims.places import ReadError, ambiguous
from peakonsym.claims.records import Key

# The built-in sums whose superscript is a label, with their numbers of lower and upper indices.
_LABELLED = {("delta", 2): (1, 1), ("Delta", 2): (1, 1), ("J", 4): (2, 2), ("H", 3): (1, 1)}
_OWN_LABEL = "^"  # ends the name of an author's S^{(n)}, which is unrelated to S_n
_FREED = "′"  # ends a built-in name that `rename` has left to the author


@dataclass(frozen=True)
class Scripted:
    """A name with its indices still unread. `power` is the superscript, unless that is a label."""

    name: str
    indices: tuple[Text, ...]
    power: Text | None
    wants_square_index: bool = False


@dataclass
class Names:
    """The names of a scope. `renames` maps the author's letters to the survey's."""

    builtins: Mapping[Key, bool]
    renames: Mapping[str, str] = field(default_factory=dict)
    counts: dict[str, set[int]] = field(default_factory=dict)  # each name's numbers of indices
    timed: set[str] = field(default_factory=set)  # the author's functions of time
    functions: set[Key] = field(default_factory=set)  # the author's functions of arguments

    def __post_init__(self) -> None:
        for key in self.builtins:
            self.add(key)

    def add(self, key: Key) -> None:
        self.counts.setdefault(key[0], set()).add(key[1])

    def knows(self, key: Key) -> bool:
        return key[1] in self.counts.get(key[0], ())

    def depends_on_time(self, key: Key) -> bool:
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

    def read(self, item: Item, *, defining: bool = False) -> Scripted:
        """With `defining`, the name may be new, and then its scripts count its indices."""
        name, lower = self.letter(item), item.lower
        match run_of(lower):
            case (Item("WORD", word) as only,) if only.is_bare:
                name, lower = f"{item.text}_{word}", None
        if lower and item.upper:
            for key, (below, above) in _LABELLED.items():
                if key[0] == name and key in self.builtins:
                    both = (*_split(lower, {below}, item), *_split(item.upper, {above}, item))
                    if len(lower) > below or len(item.upper) > above:
                        message = f"{item.text} takes {below} below and {above} above"
                        raise ReadError(f"these are too many indices; {message}", item.place)
                    return Scripted(name, both, None, below + above < key[1])
        label = _label(item)
        if label and lower and name == "U" and ("U", 2) in self.builtins:
            return Scripted(name, (*_split(lower, {1}, item), *label), None)
        if label and (
            name + _OWN_LABEL in self.counts or (defining and not self._is_built_in(name))
        ):
            name += _OWN_LABEL
        else:
            label = ()
        counts = {count - len(label) for count in self.counts.get(name, ())} - {0}
        counts -= {count for key, count in self.builtins if key == name and name in _WITH_LABELS}
        if not counts and lower and (defining or not self._is_built_in(name)):
            counts = {_natural_count(lower)}
        indices = _split(lower, counts or {1}, item) if lower else ()
        if len(indices) > 1 and name in _WITH_LABELS and (name, len(indices)) in self.builtins:
            raise ReadError(f"the labels of {item.text} are written as a superscript", item.place)
        return Scripted(name, (*indices, *label), None if label else item.upper)

    def _is_built_in(self, name: str) -> bool:
        return any(name == known for known, _ in self.builtins)


_WITH_LABELS = ("U", *(name for name, _ in _LABELLED))


def _label(item: Item) -> tuple[Text, ...]:
    """The entries of a superscript in round brackets."""
    match run_of(item.upper):
        case (Item("OPEN", "(") as bracket,) if bracket.is_bare:
            return tuple((chain,) for chain in bracket.parts[0])
    return ()


def _characters(script: Text) -> list[Item]:
    """The letters and single digits of a script that has nothing else."""
    items = run_of(script)
    simple = all(item.is_bare and (item.kind == "NAME" or item.text.isdigit()) for item in items)
    return [
        replace(item, text=text)
        for item in (items if simple else ())
        for text in (item.text if item.kind == "NUMBER" else [item.text])
    ]


def is_plain_number(script: Text | None) -> bool:
    return [item.kind for item in run_of(script)] == ["NUMBER"]


def _natural_count(script: Text) -> int:
    """12 and 2k are one index each; ij, k1, 1j and 01 are two."""
    characters = _characters(script)
    if len(characters) < 2 or characters[0].text == "0":
        return len(characters) or len(script)
    multiple = [each.kind for each in characters] == ["NUMBER", "NAME"] and characters[
        0
    ].text != "1"
    return 1 if multiple or is_plain_number(script) else len(characters)


def _split(script: Text, counts: set[int], owner: Item) -> Sequence[Text]:
    """Indices are separated by commas, or are one character each."""
    if len(script) > 1 or len(characters := _characters(script)) < 2:
        return [(chain,) for chain in script]
    apart = len(characters) in counts
    if (apart and 1 in counts) or (not apart and _natural_count(script) > 1):
        texts = [character.text for character in characters]
        whole = ("" if is_plain_number(script) else "*").join(texts)
        readings = f"{owner.text}[{whole}]", f"{owner.text}[{', '.join(texts)}]"
        raise ambiguous(
            *readings, "Put commas between indices, or \\cdot in a product.", owner.place
        )
    return [as_text([character]) for character in characters] if apart else [script]
