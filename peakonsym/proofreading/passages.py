"""List the displays and the inline formulas of a manuscript, each with its place in the text."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from peakonsym._files import read_text
from peakonsym.claims.latex.document.manuscript import states_something
from peakonsym.claims.latex.document.sources import Written
from peakonsym.claims.latex.tex.macros import Macros, RunawayError
from peakonsym.claims.latex.tex.scanning import Found, Scanner
from peakonsym.claims.latex.tex.tokens import Token
from peakonsym.language import limits
from peakonsym.language.places import Place, ReadError

_SECTION = re.compile(r"\\(?:chapter|(?:sub)?section|appendix)\b")
_REFERENCE = re.compile(r"\\(?:eq|c|C|auto|v)?ref *\{([^{}]*)\}")
_BLOCK = re.compile(r"\\(begin|end) (\S+) ")
_FULL_STOP = re.compile(r"(?<!\bi\.e)(?<!\be\.g)(?<![. ][Ee]q)(?<![Ee]qs)(?<!\bcf)[.?!][\s)}]")
_NO_TEXT = re.compile(r"\\(?:label|cite\w*|index) *(?:\[[^\]]*\])?\{[^{}]*\}")
_SAFE_LABEL = re.compile(r"[\w:.+/-]+")
_INTRODUCES = re.compile(
    r"(?i)\b(?:let|suppose|assume|general|arbitrary|any|every|all|negative|positive)"
    r"(?: now| that)* (?:#,? (?:and )?)*$"
)
_IN_GENERAL = re.compile(r"(?i)\bin\s+general\b|\bgeneral\s+case\b")
_LONGEST_INLINE = 200  # tokens; the scanner keeps no more of one
_LONGEST_SENTENCE = 600  # characters


@dataclass(eq=False)
class Passage:
    """A display, or an inline formula that states something. `turn` counts the ones before it.

    `words` is its sentence up to it, with # for each formula, and `sentence` numbers that
    sentence. `blocks` has the environments around it, such as an example, each with a number of
    its own. Comments cite a display by its `name`. `renewed` has the last turn before which each
    letter was introduced anew, as by "let $a$ be arbitrary", and `general_from` the last before
    which the text went back to the general case.
    """

    written: Written
    turn: int
    section: int
    blocks: tuple[tuple[str, int], ...]
    sentence: int
    words: str
    renewed: Mapping[str, int]
    general_from: int
    name: str = ""

    @property
    def is_display(self) -> bool:
        return self.written.found.environment != "text"

    @property
    def place(self) -> Place:
        return self.written.found.place

    @property
    def cited(self) -> list[str]:
        """The labels that its sentence refers to before it."""
        return [label.strip() for m in _REFERENCE.findall(self.words) for label in m.split(",")]


@dataclass
class Paper:
    """`faults` has what could not be read outside the displays, such as a missing file."""

    path: Path
    text: str
    macros: Macros
    passages: list[Passage] = field(default_factory=list)
    faults: list[ReadError] = field(default_factory=list)

    @property
    def displays(self) -> list[Passage]:
        return [passage for passage in self.passages if passage.is_display]


def read_paper(path: Path) -> Paper:
    """Comments that the manuscript already has for the checker are passed over."""
    text = read_text(path, limits.FILE_BYTES)
    scanner = Scanner(path, text)
    scanner.in_scope = True
    paper, position = Paper(path, text, scanner.source.macros), _Position()
    for found in scanner:
        if isinstance(found, RunawayError):
            raise found
        if isinstance(found, ReadError):
            paper.faults.append(found)
        elif isinstance(found, Found):
            position.read("".join(map(_as_text, found.before)))
            if found.environment == "text":
                position.mention("".join(token.text for token in found.tokens))
            is_whole = found.environment != "text" or len(found.tokens) < _LONGEST_INLINE
            if is_whole and (found.environment != "text" or states_something(found)):
                paper.passages.append(position.passage(Written(found)))
            position.read(" #. " if _ends_sentence(found.tokens) else " # ")
    _name(paper.displays)
    return paper


def _as_text(token: Token) -> str:
    if token.text.startswith(("begin ", "end ")):
        return f" \\{token.text} "
    return " " if token.text == "~" else token.text + " " * token.text[1:].isalpha()


def _ends_sentence(tokens: Sequence[Token]) -> bool:
    text = re.sub(r"\\label *\{[^{}]*\}", "", "".join(token.text for token in tokens[-80:]))
    return bool(re.search(r"(?<!\\right)\.(?:[\s}]|end \w+|\\(?:[,;\\]|nonumber|notag))*$", text))


class _Position:
    """Follows the text through its sections, environments and sentences."""

    def __init__(self) -> None:
        self._section = self._sentence = self._opened = self._turn = self._general_from = 0
        self._renewed: dict[str, int] = {}
        self._blocks: list[tuple[str, int]] = []
        self._words = ""

    def read(self, text: str) -> None:
        self._section += len(_SECTION.findall(text))
        if _IN_GENERAL.search(text):
            self._general_from = self._turn
        for verb, name in _BLOCK.findall(text):
            self._opened += 1
            if verb == "begin":
                self._blocks.append((name, self._opened))
            elif self._blocks:
                self._blocks.pop()
        labels = _REFERENCE.sub(lambda m: m[0].replace(".", "\0"), _NO_TEXT.sub("", text))
        *earlier, last = _FULL_STOP.split(_SECTION.sub(". ", labels))
        self._sentence += len(earlier)
        words = ("" if earlier else self._words) + last.replace("\0", ".")
        self._words = " ".join(words[-_LONGEST_SENTENCE:].split()) + " "

    def mention(self, formula: str) -> None:
        """Take note of an inline formula that is only a letter, or a list of letters."""
        parts = [part.strip().lstrip("\\").removeprefix("var") for part in formula.split(",")]
        if all(map(str.isalpha, parts)) and _INTRODUCES.search(self._words):
            self._renewed = self._renewed | dict.fromkeys(parts, self._turn)

    def passage(self, written: Written) -> Passage:
        place = self._turn, self._section, tuple(self._blocks), self._sentence
        self._turn += 1
        return Passage(written, *place, self._words, self._renewed, self._general_from)


def _name(displays: Sequence[Passage]) -> None:
    """A display goes by a label that is its own, or else by its number among the displays."""
    counts = Counter(label for each in displays for label in set(each.written.labels))

    def names(number: int, display: Passage) -> Iterator[str]:
        own = display.written.labels
        yield from (each for each in own if counts[each] == 1 and _SAFE_LABEL.fullmatch(each))
        name = f"display-{number}"
        while name in counts:
            name += "x"
        yield name

    for number, display in enumerate(displays, start=1):
        display.name = next(names(number, display))
