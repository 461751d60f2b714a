"""Say how to give a meaning to a name that has none, judging by how the manuscript uses it.

Advice must never lead to a misreading. A name that is differentiated is offered as a function or a
field, and one that is applied to something is offered only a definition. Nothing that could be an
operator or a differential is offered as a constant.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from peakonsym.claims.latex.formulas.names import INTEGERS
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language import syntax
from peakonsym.language.places import shorten
from peakonsym.language.records import Key, key_of
from peakonsym.language.syntax import Call, Name, Node

# Letters that are more often functions than factors when a round bracket follows them.
_ALWAYS_FUNCTIONS = ("f", "phi", "varphi", "psi", "Phi", "Psi", "Gamma")
_OFTEN_FUNCTIONS = ("g", "h", "u", "v", "w", "chi", "omega", "Delta", "Theta", "Omega")
_NO_CONSTANTS = {
    "d": "if it is the d of a derivative, write that as \\frac{dx}{dt}",
    "D": "if it is a derivative, write that as \\frac{d}{dt} or \\partial_x",
    "O": "an order term needs its argument in brackets",
    "o": "an order term needs its argument in brackets",
    "delta": "a delta is read only as \\delta(x - a), \\delta_{x_k} or \\delta_{jk}",
    "Delta": "an increment such as \\Delta s or a determinant needs a definition",
    "I": "the identity matrix is defined by `% peakonsym: with I := identity(N)`",
}


def applied_letters(formulas: Iterable[Sequence[Lexeme]]) -> set[str]:
    """The letters that some formulas write as they would write functions.

    That is so if a bracket with one letter follows, or if every use has a bracket after it and
    either the letter is a usual name for a function or two brackets are shifts, such as (n + 1).
    """
    found: set[str] = set()
    brackets: dict[str, list[bool]] = {}
    shifts: Counter[str] = Counter()
    for lexemes in formulas:
        for at, lexeme in enumerate(lexemes):
            if lexeme.kind in ("NAME", "WORD"):
                after = lexemes[(end := _after_scripts(lexemes, at + 1)) : end + 3]
                opens = [each[:2] for each in after[:1]] == [("OPEN", "(")]
                brackets.setdefault(lexeme.text, []).append(opens)
                inside = [each.kind for each in lexemes[end + 1 : end + 5]]
                shifts[lexeme.text] += opens and inside == ["NAME", "SIGN", "NUMBER", "CLOSE"]
                is_lone = [each.kind for each in after] == ["OPEN", "NAME", "CLOSE"]
                if opens and is_lone and after[1].text != "t":
                    found.add(lexeme.text)
                if opens and lexeme.kind == "WORD" and len(lexeme.text) > 1:
                    found.add(lexeme.text)
    for letter, uses in brackets.items():
        is_usual = letter in _OFTEN_FUNCTIONS or (len(letter) == 1 and letter.isupper())
        is_usual |= shifts[letter] > 1
        if all(uses) and (letter in _ALWAYS_FUNCTIONS or (is_usual and len(uses) > 1)):
            found.add(letter)
    return found


def _after_scripts(lexemes: Sequence[Lexeme], at: int) -> int:
    """The place after a subscript, if one starts here and is short."""
    if at < len(lexemes) and lexemes[at][:2] == ("SCRIPT", "_"):
        closers = (k for k in range(at, min(at + 12, len(lexemes))) if lexemes[k].kind == "RBRACE")
        return next(closers, at) + 1
    return at


class Usage:
    """How the formulas of a scope use each name: as a field, a function of time or an index."""

    def __init__(self, reader: Reader, formulas: Iterable[Node]) -> None:
        self._names, self._bracketed = reader.names, reader.bracketed
        self.kinds: dict[Key, str] = {}
        self._matrices: set[Key] = set()
        for node in (part for formula in formulas for part in syntax.walk(formula)):
            self._matrices.update(_as_matrices(node))
            for key, kind in _uses(node):
                if self.kinds.get(key) != "fields":
                    self.kinds[key] = kind

    def kind(self, key: Key) -> str:
        """ "fields", "functions", "index", "definition", "matrix", "reals"; "" if none is safe."""
        name, kind = key[0], self.kinds.get(key, "")
        if key in self._matrices or name.endswith(("bf", "vec")):
            return "matrix"
        if name in self._names.operators or (name in _NO_CONSTANTS and (name, 1) != key):
            return (
                kind if kind in ("fields", "functions") and name not in (*"dDOo", "delta") else ""
            )
        if not kind and (name in self._names.applied or key in self._bracketed):
            return "definition" if name in self._names.applied else "factor"
        return kind or ("index" if name in INTEGERS and not key[1] else "reals")

    def advice(self, name: Name) -> str:
        key, shown = key_of(name), shorten(name.name)
        entry, kind = declaration(key), self.kind(key)
        as_function = f"`% peakonsym: with {shown}{'[k]' * bool(key[1])}(z) := ...`"
        arbitrary = f"`% peakonsym: with fields: {entry}(s)` if it is arbitrary"
        if not name.name.isalnum():
            entry = declaration((name.name.replace("_", ""), key[1]))
        if key == ("T", 0) and kind == "matrix":
            return "as a superscript it is a transpose, which only a defined matrix has"
        if kind == "matrix":
            entries = f"`% peakonsym: with {shown} := [[..., ...], [..., ...]]`"
            return f"a matrix or a vector is defined by its entries, as in {entries}"
        if name.name.endswith(("Plus", "Minus")) and kind != "matrix":
            return (
                "a one-sided value is read only as in u(x_k^+); as a label, it needs a definition"
            )
        if name.name.endswith("bar") and self._names.knows((name.name[:-3], key[1])):
            own = f"declare {shown} if it is another letter"
            return f"a conjugate needs {name.name[:-3]} under `complexes:`; {own}"
        if kind == "definition" and name.name not in _NO_CONSTANTS:
            return f"if it is a function, define it: {as_function}, or add {arbitrary}"
        caveat = ". A matrix or an operator must be defined" * (shown.isupper() and not key[1])
        if kind in ("fields", "functions"):
            return f"it varies, so add `% peakonsym: with {kind}: {entry}`{caveat}"
        if kind == "index":
            ranged = (
                f"if it is an index, give it a range in the scope comment, such as {shown}=1..N"
            )
            return "the imaginary unit is written \\mathrm{i} here; " * (shown == "i") + ranged
        if kind in ("definition", ""):
            return _NO_CONSTANTS.get(name.name, f"if it is a function, define it: {as_function}")
        constant = (
            f"add `% peakonsym: with functions: {entry}` if it depends on time. A constant goes "
            "under `reals:`, or under `symbols:` if it is positive"
        )
        if kind == "factor":
            function = f"if it is a function, define it: {as_function}, or add {arbitrary}"
            return f"{function}; a factor goes under `reals:`"
        return f"define it, or {constant}{caveat}"


def declaration(key: Key) -> str:
    return shorten(key[0]) + (f"[{', '.join(['1..N'] * key[1])}]" if key[1] else "")


def _as_matrices(node: Node) -> Iterator[Key]:
    """The capitals that are transposed, or stand in a determinant, a trace or a commutator."""
    match node:
        case syntax.Power(_, Name("T", ())) | Call(Name("det" | "trace" | "transpose" | "[,]")):
            names = syntax.free_names(node)
            yield from (key_of(name) for name in names if name.name.isupper() and not name.indices)


def _uses(node: Node) -> Iterator[tuple[Key, str]]:
    match node:
        case Call(Name("dt" | "dx" as derivative, ()), (operand,)):
            inner = operand.function if isinstance(operand, Call) else operand
            if isinstance(inner, Name) and inner.name not in ("dt", "dx"):
                yield key_of(inner), "functions" if derivative == "dt" else "fields"
        case Call(Name("partial", ()), (_, Name() as variable)):
            if variable.indices:
                yield key_of(variable), "functions"
        case Call(function, (Name("t", ()),)):
            yield key_of(function), "functions"
        case Name(_, indices):
            for index in indices:
                for letter in syntax.free_names(index):
                    yield key_of(letter), "index"
