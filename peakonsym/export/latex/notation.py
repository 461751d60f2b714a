"""The survey's notation for each symbol and sum, and an author's changes to it."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from string import ascii_letters

from peakonsym._errors import InputError
from peakonsym.equations import EQUATIONS
from peakonsym.equations.record import Spelling
from peakonsym.language.boxes import scripts

GREEK = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "varepsilon", "zeta", "eta", "theta"),
    *("vartheta", "iota", "kappa", "lambda", "mu", "nu", "xi", "rho", "varrho", "sigma", "tau"),
    *("upsilon", "phi", "varphi", "chi", "psi", "omega", "Gamma", "Delta", "Theta", "Lambda"),
    *("Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"),
)
# These mean the same in every export.
_FIXED = {"e": "the exponential", "d": "derivatives", "t": "time", "N": "the number of sites"}
_FIXED |= {"u": "the wave", "v": "the second wave"}
_SPARE = {False: "wzfolhgy", True: "ECDBAQRLM"}  # by whether the letter is a capital


def letter(name: str) -> str:
    """The TeX of a symbol's stem, such as a or lambda."""
    if name in GREEK or name == "pi":
        return "\\" + name
    if len(name) == 1 and name in ascii_letters:
        return name
    return rf"\mathrm{{{re.sub('[^A-Za-z0-9]', '', name)}}}"


def read_renames(renames: str | Mapping[str, str] | None) -> tuple[tuple[str, str], ...]:
    """Pairs of stems, from a mapping or from text such as "lambda:zeta,a:r"."""
    pairs: Sequence[Sequence[object]]
    if isinstance(renames, str):
        pairs = [re.split("[:=]", pair) for pair in renames.split(",")]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"rename takes pairs such as lambda:zeta,a:r, not {renames[:60]!r}")
    elif renames is None or isinstance(renames, Mapping):
        pairs = list((renames or {}).items())
    else:
        raise InputError("rename takes a mapping, or text such as lambda:zeta,a:r")
    stems: dict[str, str] = {}
    for old, new in pairs:
        if (stem := _read_stem(old)) in stems:
            raise InputError(f"rename: {stem} is renamed twice")
        stems[stem] = _read_stem(new)
    return tuple(sorted((old, new) for old, new in stems.items() if old != new))


def greek_name(character: str) -> str | None:
    """The stem that a typed Greek letter stands for."""
    words = unicodedata.name(unicodedata.normalize("NFKC", character)[0], "").split()
    if words[:1] != ["GREEK"]:
        return None
    name = words[-1].lower().replace("lamda", "lambda")
    return name.capitalize() if "CAPITAL" in words else name


def _read_stem(text: object) -> str:
    name = str(text).strip()
    name = (greek_name(name) if len(name) == 1 else None) or name
    if name.removeprefix("\\") in GREEK or re.fullmatch("[A-Za-z]", name):
        return name.removeprefix("\\")
    if name.removeprefix("\\") in ("pi", "omicron"):
        raise InputError(f"rename: {str(text)!r} would be read as a constant or a Latin letter")
    raise InputError(
        f"rename: {str(text)[:40]!r} is not one Latin or Greek letter, such as r, zeta or \\zeta"
    )


class Notation:
    """The letter for each stem. An index moves to a spare letter if the author takes its own.

    `symbols` are the stems that the author may rename, and `indices` those that move aside.
    `own` has the names of a claim file, each with its number of indices. If e is among them, the
    exponential is written exp. A name such as c1 is `numbered`, and is written c_1, unless c is a
    name with indices too. Without `has_dots`, a derivative in t is written with a subscript.
    """

    def __init__(
        self,
        renames: Sequence[tuple[str, str]] = (),
        symbols: Sequence[str] = (),
        indices: Sequence[str] = (),
        own: Collection[tuple[str, int]] = (),
        has_dots: bool = True,
    ) -> None:
        self.has_dots = has_dots
        self.keeps_e = any(name == "e" for name, _ in own)
        families = {name for name, count in own if count}
        matches = filter(None, (re.fullmatch("([A-Za-z]+)([0-9]+)", name) for name, _ in own))
        self.numbered = {
            match[0]: match[2]
            for match in matches
            if match[1] not in (*families, *_FIXED) and (len(match[1]) == 1 or match[1] in GREEK)
        }
        self.renames = tuple(renames)
        self._stems = dict(renames)
        self._used: set[str] = set()
        for old, new in renames:
            if old not in symbols:
                known = ", ".join(symbols)
                raise InputError(f"rename: this export has no symbol {old}; it has {known}")
            if new in _FIXED:
                raise InputError(f"rename: {old} cannot become {new}, kept for {_FIXED[new]}")
            if others := [stem for stem in symbols if stem != old and self.stem(stem) == new]:
                raise InputError(f"rename: {old} and {others[0]} would both be written {new}")
        taken = {*map(self.stem, symbols), *symbols, *indices}
        for index in indices:
            if index in dict(renames).values() and index not in symbols:
                spares = _SPARE[index[0].isupper()] + ascii_letters
                self._stems[index] = next(s for s in spares if s not in {*taken, *_FIXED})
                taken.add(self._stems[index])

    def stem(self, name: str) -> str:
        return self._stems.get(name, name)

    def __call__(self, name: str) -> str:
        self._used.add(name)
        return letter(self.stem(name))

    def check_distinct(self) -> None:
        """Refuse a new name that what has been printed so far also uses for something else."""
        for old, new in self._stems.items():
            if new in self._used and new not in self._stems:
                raise InputError(f"rename: {old} cannot become {new}, which the derivation uses")

    def symbol(self, name: str) -> str:
        """The TeX of a name such as lambda_1, u_x or x1."""
        stem, _, lower = name.partition("_")
        if not lower and (numbered := re.fullmatch("([A-Za-z]+)([0-9]+)", name)):
            stem, lower = numbered.groups()
        lower = re.sub("[^A-Za-z0-9,+-]", "", lower.replace("_", ",").replace("−", "-"))
        lower = re.sub("[A-Za-z]+", self._subscript, lower)
        if found := re.fullmatch("(.+)(hat|tilde)", stem):
            return scripts(rf"\{found[2]}{{{self(found[1])}}}", lower)
        return scripts(self(stem), lower)

    def _subscript(self, word: re.Match[str]) -> str:
        if word[0] in ("inf", "infty", "oo"):
            return r"\infty"
        return self(word[0]) if len(word[0]) == 1 or word[0] in GREEK else word[0]

    def applied(self, name: str, arguments: Sequence[str]) -> str:
        """A sum or an indexed quantity, given the TeX of its arguments."""
        match name, arguments:
            case "U", [size, label]:
                return scripts(self(name), size, "" if label == "0" else f"({label})")
            case "delta" | "Delta", [size, label]:
                return scripts(self(name), size, label)
            case "J", [i, j, r, s]:
                return scripts(self(name), _joined(i, j), _joined(r, s))
            case "H", [size, label, level]:
                return f"{scripts(self(name), size, label)}[{level}]"
        if (spelling := _spellings().get(name)) is not None:
            return self._spelt(spelling, arguments)
        return scripts(self.symbol(name), ",".join(arguments))

    def _spelt(self, spelling: Spelling, arguments: Sequence[str]) -> str:
        base = self(spelling.stem)
        base = rf"\{spelling.accent}{{{base}}}" if spelling.accent else base
        upper = [letter(at) if isinstance(at, str) else arguments[at] for at in spelling.upper]
        square = "" if spelling.square is None else f"[{arguments[spelling.square]}]"
        lower = ",".join(arguments[at] for at in spelling.lower)
        return scripts(base, lower, _joined(*upper)) + square


@cache
def _spellings() -> dict[str, Spelling]:
    stated = (equation.closed_form.spellings for equation in EQUATIONS.values())
    return {function.__name__: each for table in stated for function, each in table.items()}


def _joined(*indices: str) -> str:
    """Indices of one character each need no commas."""
    return ("" if all(len(index) == 1 for index in indices) else ",").join(indices)
