"""The comments under which `peakonsym check` reads an export's displays back and proves them."""

from collections.abc import Iterable, Mapping, Sequence

from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.claims.vocabulary import builtin_names
from peakonsym.equations.record import ClosedForm
from peakonsym.equations.symbols import i, j, k, n, r, s
from peakonsym.export.latex.notation import Notation, letter
from peakonsym.language.settings import Setting

OFF = "% peakonsym: off"
LARGEST_CHECKED_N = 5  # for a display that cannot be proved for every N at once

Ranges = Mapping[Symbol, tuple[Expr | int | str, Expr | int | str]]


def scope_words(setting: Setting) -> list[str]:
    """The equation, N, and whatever else selects the solution."""
    first, last = setting.sizes[0], setting.sizes[-1]
    words = [setting.equation or "none"]
    words += [f"N={first}" + f"..{last}" * (first != last)] * (first is not None)
    if setting.multiplicities:
        words.append(f"multiplicities={','.join(map(str, setting.multiplicities))}")
    if pairs := setting.antiresonant:
        words.append("antiresonant" + f"={pairs}" * (pairs > 1))
    return words + [f"layout={setting.layout}"] * bool(setting.layout)


def scope_comment(setting: Setting, ranges: Ranges, notation: Notation) -> str:
    """The ends of a range are written as in a claim file, and in the survey's letters."""
    words = scope_words(setting)
    words[2:2] = [
        f"{notation(index.name)}={low}..{high}".replace(" ", "")
        for index, (low, high) in ranges.items()
    ]
    known = sorted({name for name, _ in builtin_names(setting)})
    pairs = [
        f"{letter(name)}:{letter(notation.stem(name))}"
        for name in known
        if notation.stem(name) != name
    ]
    return "% peakonsym: " + " ".join(words + [f"rename={','.join(pairs)}"] * bool(pairs))


def subset_ranges(form: ClosedForm, counts: Sequence[Expr | int]) -> Ranges:
    """The sizes and labels at which the definition of the subset sums is checked."""
    (family,) = form.sums.values()
    if len(counts) > 1:
        return {i: (0, counts[0]), j: (0, counts[1]), r: (0, 1), s: (0, 1)}
    if family.divisor:
        return {n: (0, counts[0]), r: (0, 1), k: (0, "N")}
    return {k: (0, counts[0]), n: (-1, 2)}


def check_defined_names(defined: Iterable[str], setting: Setting, notation: Notation) -> None:
    """A definition under a built-in name would be read back as a claim about that name."""
    known, renames = {name for name, _ in builtin_names(setting)}, dict(notation.renames)
    for old in sorted(set(defined) - known):
        if (new := renames.get(old)) in known and new not in renames:
            raise InputError(f"rename: {old} cannot become {new}, which `check` has built in")
