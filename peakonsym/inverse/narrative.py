"""Put a finished derivation into sentences and equalities. Nothing is decided here."""

from collections.abc import Iterator

import sympy
from sympy import Expr, ImmutableMatrix, MatMul, MatrixSymbol, S, Symbol
from sympy.core.function import AppliedUndef

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.odes import M, X
from peakonsym.equations.spectral import Approximation, Y, coefficient
from peakonsym.equations.symbols import N, dt, k, l, m, phi, x, z
from peakonsym.equations.train import KINDS, Train
from peakonsym.inverse.findings import Findings
from peakonsym.inverse.method.leftmost import LeftmostSite
from peakonsym.inverse.method.problems import known_point
from peakonsym.inverse.method.stages import Stage
from peakonsym.inverse.method.systems import LinearSystem, coefficient_symbol, point_symbol
from peakonsym.inverse.method.transfer import Transfer
from peakonsym.inverse.steps import BigO, Item, Step, equal, listed, words

_LONGEST = 10  # terms in a polynomial that is written out
_LARGEST = 3  # unknowns in the linear system that is written out

_ONE_KIND = "the sum over all sets of k eigenvalues of the product of λ_i^n a_i for each one and"
_SUMS = {
    Kernel.HANKEL: f"{{name}}_k^n is {_ONE_KIND} (λ_i − λ_j)² for each pair.",
    Kernel.PFAFFIAN: f"{{name}}_k is {_ONE_KIND} (λ_i − λ_j)² / (λ_i + λ_j) for each pair. The "
    "label n is 0, unless it is given in brackets.",
    Kernel.CAUCHY: "{name}_(ij)^(rs) is the sum over all choices of i eigenvalues λ and j "
    "eigenvalues μ of the product of their weights λ^r a and μ^s b, the squared difference of each "
    "pair of one kind, and 1 / (λ + μ) for each mixed pair.",
}


def narrate(derived: Findings) -> tuple[Step, ...]:
    parts = (_transfer(derived.transfer), _weyl(derived), _problems(derived), _solution(derived))
    return tuple(Step(stage.value, tuple(part)) for stage, part in zip(Stage, parts, strict=True))


def _at(expression: Expr, index: object) -> Expr:
    """A statement about any site, with that site's index on its symbols."""
    local = expression.free_symbols - {z}
    return expression.xreplace({each: Symbol(f"{each}_{index}") for each in local})


def _transfer(transfer: Transfer) -> Iterator[Item]:
    spectral, factors = transfer.train.equation.spectral, transfer.factors()
    if spectral.gap is None:
        yield "No change of variable is needed. A peakon at x_k of amplitude m_k has two weights:"
    else:
        yield (
            "The Liouville transformation takes a peakon at x_k of amplitude m_k to a mass g_k at "
            "y_k, on a string from −1 to 1 with the gaps l_k = y_(k+1) − y_k:"
        )
        yield equal(_at(Y, k), _at(spectral.coordinate, k))
    for mass, value in spectral.masses.items():
        yield equal(_at(mass, k), _at(value.xreplace({spectral.coordinate: Y}), k))
    places = [f"a site in {c}" if len(spectral.sites) > 1 else "a site" for c in spectral.sites]
    if spectral.gap is None:
        yield f"The transfer matrix across {listed(places)} is"
    else:
        yield f"The transfer matrices across {listed(['a gap', *places])} are"
        yield equal("L_k", spectral.gap.xreplace({l: _at(l, k)}))
    for component, matrix in spectral.sites.items():
        yield equal(f"{transfer.letters[component]}_k", _at(matrix, k))
    size = len(spectral.start)
    yield f"The product carries the initial vector to Φ, whose entries are {listed(phi[:size])}:"
    names = (MatrixSymbol(factor.name, size, size) for factor in factors)
    yield equal("Phi", MatMul(*names, ImmutableMatrix(spectral.start)))
    vector = transfer.vector()
    if max(map(len, vector)) <= _LONGEST:
        yield from map(equal, phi, map(transfer.as_expr, vector))
    else:
        degrees = listed(transfer.ring.degree(entry, z) for entry in vector)
        yield f"They have the degrees {degrees} in λ, and {listed(map(len, vector))} terms."


def _weyl(derived: Findings) -> Iterator[Item]:
    train, functions = derived.transfer.train, derived.functions.values()
    twins = [weyl.stated.name for weyl in functions if weyl.stated.twin]
    yield "These come from the product" + (
        f"; for {listed(twins)}, the two site matrices change places:" if twins else ":"
    )
    yield from (equal(weyl.stated(z), weyl.stated.ratio) for weyl in functions)
    yield "Their degrees, and their behaviour at 0 and at infinity, give the partial fractions:"
    main = [weyl for weyl in functions if not weyl.partner]
    yield from (equal(weyl.stated(z), weyl.partial_fractions(train)) for weyl in main)
    for weyl in (weyl for weyl in main if weyl.constant != 0):
        value = derived.transfer.in_peakons(weyl.at_infinity)
        short = sympy.count_ops(value) <= 2 * _LONGEST
        yield "The ODEs leave the constant term unchanged" + (". It is" if short else ".")
        yield from [equal(weyl.constant, value)] * short
    if (symmetry := train.equation.spectral.symmetry) is not None:
        yield "The product satisfies an identity whose residues determine the rest:"
        yield equal(symmetry, 0)
        for weyl in functions:
            if weyl.partner:
                yield equal(weyl.stated(z), weyl.partial_fractions(train, weyl.partner.stated(z)))
    rate = "" if derived.rate == 1 else derived.rate
    yield (
        "By the Lax pair the eigenvalues are constant, and the residues grow as in "
        f"a_i(t) = a_i(0) exp({rate}t/λ_i):"
    )
    for _, node, weight in KINDS[: len(main)]:
        residue = Symbol(f"{weight}_i")
        yield equal(dt(residue), derived.rate * residue / Symbol(f"{node}_i"))


def _problems(derived: Findings) -> Iterator[Item]:
    spectral = derived.transfer.train.equation.spectral
    name = spectral.approximations[0].entries[0].symbol.name
    yield (
        "Each condition below is checked on the product's own entries, as an identity in the "
        f"sites' symbols. Write {name.lower()}_(r,j) for the coefficient of λ^j in {name} at the "
        "level r, and so on."
    )
    if any(stated.orders for stated in spectral.approximations):
        yield _moments(derived.transfer.train)
    for stated in spectral.approximations:
        if systems := [s for s in derived.solved.systems if s.problem == stated.title]:
            yield from _problem(derived.transfer, stated, systems)


def _moments(train: Train) -> str:
    spectral = train.equation.spectral
    if len(spectral.weyl) > 1:
        return (
            "The moments are α_n = Σ λ_p^n a_p and β_n = Σ μ_s^n b_s, and the bimoments are "
            "I_(i,j) = Σ λ_p^i μ_s^j a_p b_s / (λ_p + μ_s)."
        )
    text = "The moments are α_n = Σ λ_p^n a_p"
    if spectral.companions:
        power = f"(i+{spectral.bimoment_shift})" if spectral.bimoment_shift else "i"
        text += f", and the bimoments are I_(i,j) = Σ λ_p^{power} λ_s^j a_p a_s / (λ_p + λ_s)"
    residue = spectral.weyl[0].pole_at_zero
    return text + (f", with λ_0 = 0 and a_0 = {residue} included." if residue else ".")


def _problem(
    transfer: Transfer, stated: Approximation, systems: list[LinearSystem]
) -> Iterator[Item]:
    entries = [
        f"{e.symbol} = {'-' * (e.sign < 0)}X_{e.place[0] + 1}{e.place[1] + 1}"
        for e in stated.entries
    ]
    shapes = [f"deg {e.symbol} = {words(e.degree)}" for e in stated.entries]
    shapes += [f"{e.symbol}(0) = {e.at_zero}" for e in stated.entries if e.at_zero is not None]
    yield (
        f"For {stated.title}{f' {stated.source}' * bool(stated.source)}, at the "
        f"level{'s' * (len(systems) > 1)} r = {listed(system.level for system in systems)}, let X "
        f"be the product of the first {words(stated.factors)} factors"
        f"{' of the twin' * stated.twin}, with {listed(entries)}. Then {listed(shapes)}. "
        + ("As λ → ∞:" if stated.orders else "At each site i of that product:")
    )
    for form, order in stated.orders:
        yield equal(form, BigO(z ** sympy.together(S(order))))
    for form, point in stated.vanishing:
        at = {e.symbol: sympy.Function(e.symbol.name)(z) for e in stated.entries}
        yield equal(form.xreplace(at).xreplace({z: point_symbol("i")}), 0)
        own = known_point(transfer, point, 1)
        yield equal(point_symbol("i"), own.xreplace(dict.fromkeys(own.free_symbols, _at(m, "i"))))
    shown = max((s for s in systems if s.matrix.rows <= _LARGEST), key=lambda s: s.level)
    yield f"These conditions are a linear system at each level. For r = {shown.level} it is"
    yield equal(MatMul(shown.matrix, shown.unknowns), shown.right)


def _solution(derived: Findings) -> Iterator[Item]:
    transfer, train = derived.transfer, derived.transfer.train
    yield from _definitions(train)
    yield from _determinants(derived.solved.systems)
    yield from _readings(derived)
    for at, name in enumerate(train.equation.spectral.readings):
        strings = sorted(derived.solved.strings.items())
        if rows := [equal(_at(name, site), data[name]) for site, data in strings if name in data]:
            yield (
                "and"
                if at
                else "Cramer's rule, with the moments as indeterminates, turns this into"
            )
            yield from rows
    yield "The way back to the peakons is"
    power, distance = train.equation.closed_form.power, sympy.Dummy()
    for name, value in ((X, sympy.exp(power * x)), (M, m * sympy.exp((1 - power) * x))):
        inverse = transfer.liouville.inverse[name].xreplace({Y - 1: -distance})
        if inverse != value:
            yield equal(_at(value, k), _at(inverse.xreplace({distance: 1 - Y}), k))
    if derived.leftmost:
        yield from _leftmost(transfer, derived.leftmost, derived.solved.share)
    yield from _closed_form(transfer)


def _closed_form(transfer: Transfer) -> Iterator[Item]:
    """Without roots: where power = 2, the formulas are those for exp(2x) and m exp(−x)."""
    train, power = transfer.train, transfer.train.equation.closed_form.power
    yield "The result is proved equal to the closed form:"
    for (symbol, _), site in zip(transfer.coordinates, train.sites, strict=True):
        sides = (transfer.in_peakons(symbol), site.position)
        yield equal(*map(sympy.log, sides)) if power == 1 else equal(*sides)
    if transfer.liouville.conserves_amplitudes:
        yield "The amplitudes are constant. Where some are equal, the formulas hold by continuity."
        return
    yield "and" if len(train.equation.odes) == 1 else "and, with m_k at sites in u and in v alike,"
    for (_, symbol), site in zip(transfer.coordinates, train.sites, strict=True):
        yield equal(transfer.in_peakons(symbol), site.amplitude)


def _definitions(train: Train) -> Iterator[Item]:
    form = train.equation.closed_form
    for function, family in form.sums.items():
        name = "δ" if function.name == "delta" else function.name
        yield "Below, " + _SUMS[family.kernel].format(name=name)
        if family.divisor is not None:
            yield "In H_k^n[j], each a_i is divided by 1 + λ_i m² for the j rightmost amplitudes m."
    pending = sympy.Tuple(*train.positions, *train.amplitudes).atoms(AppliedUndef)
    if atoms := sorted((atom for atom in pending if atom.func in form.named), key=str):
        yield "Further sums are made from those:"
        yield from (equal(atom, train.definition(atom)) for atom in atoms)


def _determinants(systems: tuple[LinearSystem, ...]) -> Iterator[Item]:
    for title in dict.fromkeys(system.problem for system in systems):
        rows, is_abridged = [], False
        for system in systems:
            if system.problem == title and (value := system.determinant) is not None:
                factor, rest = value.as_independent(AppliedUndef, as_Add=False)
                if factor.free_symbols:
                    value, is_abridged = Symbol(f"kappa_{system.level}") * rest, True
                rows.append(equal(f"det_{system.level}", value))
        if rows:
            remark = ", with factors κ_r that contain only the amplitudes" * is_abridged
            yield f"The systems of {title} have these determinants{remark}:"
            yield from rows


def _readings(derived: Findings) -> Iterator[Item]:
    train = derived.transfer.train
    cases: dict[tuple[tuple[Symbol, Expr], ...], list[int]] = {}
    for site in derived.solved.strings:
        level, formulas = train.n + 1 - site, []
        for name, reading in train.equation.spectral.readings.items():
            parities = {mod: mod.subs({N: train.n, k: level}) for mod in reading.atoms(sympy.Mod)}
            formulas.append((name, reading.xreplace(parities).replace(coefficient, _coefficient)))
        cases.setdefault(tuple(formulas), []).append(level)
    for case, levels in cases.items():
        yield (
            f"For k = {listed(levels)}, the structure of the transfer matrices gives the data of "
            "the site that is number k from the right:"
        )
        yield from (equal(name, formula) for name, formula in case)


def _coefficient(polynomial: Symbol, level: Expr, power: Expr) -> Expr:
    if sympy.denom(sympy.together(power)) == 1:
        return coefficient_symbol(polynomial.name, level, power)
    return sympy.Function(polynomial.name.lower())(level, power)


def _leftmost(transfer: Transfer, leftmost: LeftmostSite, share: Expr) -> Iterator[Item]:
    own = transfer.in_peakons(leftmost.own)
    yield (
        f"No level reaches the leftmost site. Its share of {leftmost.weyl.stated.name}(0) is what "
        "the other sites leave, and the ODEs give a constant of motion that defines the last "
        "parameter:"
    )
    yield equal(own, share)
    yield equal(transfer.in_peakons(leftmost.constant), leftmost.value)
