"""Say what an author's sums were recognised as, and put the prover's messages in their names."""

import re
from collections.abc import Iterator

from sympy import Expr

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.claims.every_n.binding import GeneralForms
from peakonsym.claims.every_n.own_sums import OwnSums
from peakonsym.claims.every_n.spectrum import OFFSET, Kind, Spectrum
from peakonsym.claims.vocabulary import builtin_names
from peakonsym.language.records import Claim

RECOGNITION = "Theorem 9: a recognised sum is a multiple of a subset sum with the same kernel"
SYMMETRIC = "Theorem 9: a bimoment sum with one measure is a product of Pfaffian sums"
_FORMULAS = {
    Kernel.HANKEL: "Heine's formula: a Hankel determinant of moments is a sum over subsets",
    Kernel.PFAFFIAN: "de Bruijn's formula: a Pfaffian of skew moments is a sum over subsets",
    Kernel.CAUCHY: "Cauchy's determinant: a determinant of bimoments is a sum over subsets",
}
_FORMS = {"sum": "a sum over subsets", "det": "a determinant", "pf": "a Pfaffian"}
_SPELLINGS = {"position": "x", "amplitude": "m", "lam": "lambda", "Abs": "abs", "log": "ln"}
_SERIES = {"Sum": "sum", "Product": "prod"}
_INNERMOST = re.compile(r"([A-Za-z]\w*(?:\[\])?)?\(([^()]*)\)")
_RANGE = re.compile(r"⟨(\w+), ([^,]*), ([^,]*)⟩$")


def in_authors_names(message: str, claim: Claim) -> str:
    """A message in which the prover has printed formulas, with those in the language of claims."""
    keys = {each.key for each in claim.definitions} | {each.key for each in claim.setting.symbols}
    indexed = {name for name, indices in (*keys, *builtin_names(claim.setting)) if indices}

    def respelled(found: re.Match[str]) -> str:
        name, inside = (found[1] or "").removesuffix("[]").rstrip("_"), found[2]
        if name in _SERIES:
            return _SERIES[name] + "⟨" + _RANGE.sub(r"\1 = \2..\3", inside) + "⟩"
        name = name if name in indexed else _SPELLINGS.get(name, name)
        return f"{name}[{inside}]" if name in indexed else f"{name}⟨{inside}⟩"

    text = re.sub(r"#\d+|\b_(?=[A-Za-z])", "", message).replace("**", "^")
    while _INNERMOST.search(text):
        text = _INNERMOST.sub(respelled, text)
    return text.replace("⟨", "(").replace("⟩", ")")


def recognitions(
    forms: GeneralForms, spectrum: Spectrum, sums: OwnSums
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The entries for a verdict's `rests_on`, and the lines for its explanation."""
    formulas = [_FORMULAS[own.kernel] for own in sums.fits if own.form != "sum"]
    theorems = [RECOGNITION] * bool(sums.fits) + [SYMMETRIC] * sums.is_symmetric
    lines = []
    for own in sums.fits:
        measures = "; and ".join(spectrum.described(measure) for measure in own.measures)
        kernel = own.kernel.value
        lines.append(f"Recognised: {_FORMS[own.form]} with the kernel {kernel}, over {measures}")
    if forms.equation is None:
        lines += [line for kind in spectrum.kinds for line in _kind(spectrum, kind)]
        lines += [
            f"Below, {function} is the sum with the kernel {family.kernel.value} over these nodes "
            "and weights. Its arguments are the size of a subset and the power of each node."
            for function, family in sums.families.items()
        ]
    return tuple(dict.fromkeys([*theorems, *formulas])), tuple(lines)


def _kind(spectrum: Spectrum, kind: Kind) -> Iterator[str]:
    def text(value: Expr) -> str:
        return spectrum.text(spectrum.letters.tree(value))

    node, weight = text(kind.node), text(kind.in_members(kind.weight))
    yield f"For i = {kind.low}..{kind.high}, the nodes λ = {node} are positive and distinct,"
    yield f"  and the weights a = {weight} are positive."
    if spectrum.letters.tree(kind.node).has(OFFSET):
        yield f"  Here {OFFSET.name} is any constant that is large enough."
    if (flow := kind.flow) is not None:
        growth = "λ a" if flow.inverted else "a/λ"
        rate, drift = text(flow.rate), text(flow.drift)
        yield f"  They move by a' = c {growth} with c = {rate}, and λ' = {drift}."
