"""What the exports for one N and for every N share: the sites' formulas, the sums, and time."""

from collections.abc import Iterable, Sequence

import sympy
from sympy import Expr, FunctionClass, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.equations import symbols
from peakonsym.equations.record import ClosedForm, Equation
from peakonsym.equations.symbols import N, i, j, k, n, p, r, s, t
from peakonsym.equations.train import KINDS, Train
from peakonsym.export.latex.displays import Row
from peakonsym.export.latex.notation import Notation
from peakonsym.export.latex.options import LatexOptions
from peakonsym.export.latex.printer import Printer
from peakonsym.export.order import At, Root, Subscripted
from peakonsym.language import boxes
from peakonsym.language.boxes import Box, scripts

q = Symbol("q", integer=True)
AMPLITUDES = {"u": "m", "v": "n"}
PART = "P"  # names the parts of a fraction that is too wide
_INDICES = ("i", "j", "k", "n", "p", "q", "r", "s", "I", "K", "G", "Psi", PART)


def make_printer(equation: Equation, options: LatexOptions, others: Iterable[str]) -> Printer:
    """A printer in the author's notation. `others` are the stems that depend on the family."""
    form = equation.closed_form
    stems = [stem for _, *pair in KINDS[: len(form.poles)] for stem in pair]
    stems += ["x", *(AMPLITUDES[component] for component in equation.components)]
    stems += [function.__name__ for function in (*form.sums, *form.named)]
    stems += [*others, *["xi", "theta"] * options.characteristics]
    return Printer(Notation(options.rename, list(dict.fromkeys(stems)), _INDICES))


def indexed(stem: str, *indices: Expr | int) -> Expr:
    return Subscripted(Symbol(stem), *indices)


def logarithm(power: int, value: Expr) -> Expr:
    """x from exp(power x)."""
    content, rest = value.as_content_primitive() if value.is_Add else (1, value)
    inner = value if content == 1 else sympy.Mul(content, rest, evaluate=False)
    return sympy.log(inner, evaluate=False) / power


def amplitude(power: int, position: Expr, scaled: Expr, x: Expr, *, with_root: bool) -> Expr:
    """m from X = exp(power x) and M = m exp((1 − power) x).

    With X = Z / W and W > 0, M √X is written (M / W) √(Z W), as in (4.15).
    """
    above, below = position.as_numer_denom()
    is_ratio = all(part == 1 or isinstance(part, AppliedUndef) for part in (above, below))
    if power == 2 and with_root and is_ratio:
        return scaled / below * Root(above * below)
    return scaled * sympy.exp((power - 1) * x)


def time_row(printer: Printer, form: ClosedForm, kind: int, index: Expr) -> Row:
    node, residue = (indexed(stem, index) for stem in KINDS[kind][1:])
    later = At(residue, 0) * sympy.exp(form.rate * t / node)
    return Row(printer(At(residue, t)), (printer.box(later),))


def residue_rows(printer: Printer, train: Train) -> list[Row]:
    """Each residue at time t, one by one."""
    at_zero = {residue: At(residue, 0) for residue in train.flow}
    rows = []
    for residue, later in train.advanced().items():
        collected = sympy.collect(later, later.atoms(sympy.exp)).xreplace(at_zero)
        rows.append(Row(printer(At(residue, t)), (printer.box(collected),)))
    return rows


def named_rows(printer: Printer, form: ClosedForm, used: Sequence[FunctionClass]) -> list[Row]:
    """The definitions of named sums at a symbolic level k."""
    return [Row(printer(name(k)), (printer.box(form.named[name](k)),)) for name in used]


def names_behind(form: ClosedForm, expressions: Iterable[Expr]) -> list[FunctionClass]:
    """The named sums that the expressions use, directly or through one another."""
    names = {atom.func for each in expressions for atom in each.atoms(AppliedUndef)}
    for name in reversed(list(form.named)):
        if name in names:
            names |= {atom.func for atom in form.named[name].expr.atoms(AppliedUndef)}
    return [name for name in form.named if name in names]


def subset_rows(
    printer: Printer, form: ClosedForm, counts: Sequence[Expr | int], size: Expr | int = N
) -> list[Row]:
    """The definition of the subset sums, for `size` sites and so many eigenvalues of each kind."""
    ((function, family),) = form.sums.items()
    kinds = family.kernel.kinds
    sizes, labels = (
        ((i, j), (r, s)) if kinds > 1 else ((n,), (r,)) if family.divisor else ((k,), (n,))
    )
    one, two = (p, q) if kinds > 1 else (i, j)
    sets = [printer.notation(stem) for stem in "IK"[:kinds]]
    kernel = scripts(printer.notation("Psi"), "".join(sets))

    def product(condition: str, factor: Expr) -> Box:
        return Box(rf"\prod_{{{condition}}} {printer(factor)}")

    weights, pairs = [], []
    for (_, node, residue), chosen, label, at in zip(KINDS, sets, labels, (one, two), strict=False):
        weight = indexed(node, at) ** label * indexed(residue, at)
        if family.divisor is not None:
            divisor = with_masses(family.divisor(indexed(node, at), j), size)
            weight /= sympy.Product(divisor, (j, 1, k))
        weights.append(product(rf"{printer(at)} \in {chosen}", weight))
        pair = family.kernel.pair(indexed(node, one), indexed(node, two))
        pairs.append(product(rf"{printer(one)}<{printer(two)} \in {chosen}", pair))
    if kinds > 1:
        across = family.kernel.pair(indexed("lambda", one), indexed("mu", two), same_kind=False)
        members = (rf"{printer(at)} \in {chosen}" for at, chosen in zip((p, q), sets, strict=True))
        pairs.append(product(r",\, ".join(members), across))
        # Without brackets, each product would seem to reach over those that follow it.
        pairs[:-1] = map(boxes.bracket, pairs[:-1])
    heads = (
        rf"\sum_{{|{chosen}|={printer(members)}}}"
        if count == size
        else rf"\sum_{{{boxes.subsets(chosen, printer.index(sympy.S(count)), printer(members))}}}"
        for chosen, members, count in zip(sets, sizes, counts, strict=True)
    )
    total = boxes.factors([Box(f"{' '.join(heads)} {kernel}"), *weights])
    atom = function(*sizes, *labels, *[k] * (family.divisor is not None))
    return [Row(printer(atom), (total,)), Row(kernel, (boxes.factors(pairs),))]


def unlabelled(printer: Printer, form: ClosedForm) -> str:
    """Says how a sum with the label 0 is written, if that is with no label."""
    if symbols.U not in form.sums:
        return ""
    return f"{printer(symbols.U(k, 0))} = {printer(symbols.U(k, 0))}^{{(0)}}"


def with_masses(expression: Expr, size: Expr = N) -> Expr:
    """Write mass(k), the amplitude of the k-th site from the right, as m_{N+1−k}."""
    masses = (atom for atom in expression.atoms(AppliedUndef) if atom.func.__name__ == "mass")
    return expression.xreplace({atom: indexed("m", size + 1 - atom.args[0]) for atom in masses})


def wave_on_curve() -> Expr:
    """u(ξ, t)."""
    return sympy.Function("u")(Symbol("xi"), t)
