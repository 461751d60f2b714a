"""Write a solution as a claim file, in the author's names."""

import math
import re
import textwrap
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, groupby, pairwise
from typing import Any

import sympy
from sympy import Expr, S, Symbol

from peakonsym.finding.claiming import claims_of, declared, definitions_of, from_size
from peakonsym.finding.constants import ConstantFamily, FreeNames
from peakonsym.finding.domain import under_logarithms
from peakonsym.finding.kernels import KernelSum
from peakonsym.finding.lattice import Lattice
from peakonsym.finding.pattern import GeneralForm, K, N
from peakonsym.finding.products import PowerProduct
from peakonsym.finding.shaping import FoundForm, ProductForm
from peakonsym.finding.spelling import spelt_index, spelt_product, spelt_sum
from peakonsym.finding.sum_names import SumNames
from peakonsym.language.printing import show
from peakonsym.pde.spelling import spelt

_INDEX = re.compile(r"(?<=\[)-?[0-9]+(?=\])")
_ORIGIN = {K: 0, N: 0}
_LONG = 26  # characters from which a factor that is repeated gets a name


@dataclass(frozen=True)
class ClaimFileDraft:
    """A claim file in its parts. Each of the `conditions` is a claim, unless it is assumed.

    `remarks` say what the constants mean, and `names` lists the unknowns as an export takes them.
    """

    n: int | str | None
    remarks: tuple[str, ...]
    declarations: tuple[str, ...]
    solution: tuple[str, ...]
    system: tuple[str, ...]
    conditions: tuple[str, ...]
    claims: tuple[str, ...]
    names: str

    def text(self, assumed: Collection[str] = ()) -> str:
        comments = (textwrap.fill(each, 98, subsequent_indent="  ") for each in self.remarks)
        blocks = [
            [f"# {line}" for comment in comments for line in comment.split("\n")],
            ["equation: none", *[f"N: {self.n}"] * (self.n is not None), *self.declarations],
            self.solution,
            [*self.system, *(f"assume: {each}" for each in self.conditions if each in assumed)],
            [*self.claims, *(each for each in self.conditions if each not in assumed)],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def draft_of(
    found: FoundForm | GeneralForm, lattice: Lattice, n: int | str | None
) -> ClaimFileDraft:
    writer = _Writer(found, n)
    kinds = groupby((e for e in lattice.declarations if e.kind != "functions"), lambda e: e.kind)
    own = [f"{kind}: {', '.join(map(declared, group))}" for kind, group in kinds]
    conditions = [
        show(e.statement) for e in lattice.assumptions if lattice.is_about_unknowns(e.statement)
    ]
    own += [
        f"assume: {show(each.statement)}"
        for each in lattice.assumptions
        if not lattice.is_about_unknowns(each.statement)
    ]
    solution, claims = writer.solution(), claims_of(lattice, n if isinstance(n, int) else None)
    remarks = [*writer.meanings()]
    if n == "all" and (least := lattice.least_size) > 1:
        remarks.append(f"The system needs N >= {least}.")
        claims, conditions = (
            [from_size(least, line) for line in each] for each in (claims, conditions)
        )
    families = Counter(each.name for each in lattice.families)
    names = (declared(each) if families[each.name] == 1 else each.name for each in lattice.families)
    return ClaimFileDraft(
        n=n,
        remarks=tuple(remarks),
        declarations=(*own, *writer.declarations()),
        solution=tuple(solution),
        system=tuple(definitions_of(lattice)),
        conditions=tuple(conditions),
        claims=tuple(claims),
        names=", ".join(dict.fromkeys(names)),
    )


class _Writer:
    def __init__(self, found: FoundForm | GeneralForm, n: int | str | None) -> None:
        self._general = found if isinstance(found, GeneralForm) else None
        self._form = form = found.form if isinstance(found, GeneralForm) else found
        self._is_for_all = n == "all"
        self._names = names = FreeNames(form.names | {"N", "t"})
        self._k, self._i, self._j = map(names, ("k l", "i", "j"))
        values = [*(self._general.strands if self._general else form.values).values()]
        self._values = values
        totals = [b for value in values for b in value.product.powers if isinstance(b, KernelSum)]
        self._sums = SumNames(totals, form.kernel, names, (self._k, self._i, self._j))
        bases = Counter(
            base
            for product in (*self._terms(), *(value.product for value in values))
            for base in product.powers
            if isinstance(base, Expr) and base.is_Add
        )
        long = [base for base, count in bases.items() if count > 1 and len(spelt(base)) >= _LONG]
        stem = names("R G H")
        self._repeated = {base: f"{stem}[{at}]" for at, base in enumerate(sorted(long, key=str), 1)}

    def meanings(self) -> Iterator[str]:
        form = self._form
        for family in form.families:
            if self._general and (stated := self._general_limit(family)):
                yield f"As t -> inf, {stated}."
                continue
            origin = f" - {family.symbols[0]}" * family.floats
            pairs = [*zip(family.symbols, family.limits, strict=True)][family.floats :]
            limits = ", ".join(f"{self._plain(limit)} -> {name}{origin}" for name, limit in pairs)
            like = (
                f" That is at N = {self._general.n}, and other N are alike."
                if self._general
                else ""
            )
            yield f"As t -> inf, {limits}.{like}"
        if form.rates:
            yield (
                f"{form.phase}[{self._i}] is the value at t = 0 of the exponential "
                f"{form.weight}[{self._i}], and so sets its phase."
            )
        if form.fixed and self._is_for_all:
            yield f"Only the ratios of the {form.phase}[{self._i}] matter."
        for family in (each for each in form.families if each.floats and self._is_for_all):
            yield f"Only the differences of the {family.stem}[{self._i}] matter."

    def declarations(self) -> Iterator[str]:
        form = self._form
        for kind in ("symbols", "reals"):
            families = [f for f in form.families if f.is_real == (kind == "reals")]
            entries = [
                f"{each.stem}[{1 + self._is_anchored(each)}{self._span(len(each.limits))[1:]}]"
                for each in families
            ]
            entries += self._phases() if kind == "symbols" else []
            if entries:
                yield f"{kind}: {', '.join(entries)}"
        yield from (f"assume: {each}" for each in self._assumptions())

    def solution(self) -> list[str]:
        form, i = self._form, self._i
        lines = [f"{form.phase}[{spelt_index(self._count(at + 1))}] := 1" for at in self._fixed()]
        lines += [f"{each.stem}[1] := 0" for each in form.families if self._is_anchored(each)]
        count = len(form.nodes.limits) if form.nodes else 0
        if form.nodes and count > 1:
            rate = form.rates[0].subs(form.nodes.symbols[0], Symbol(f"{form.nodes.stem}[{i}]"))
            reach = f"  for {i} = {self._span(count)}" * (count < len(form.rates))
            lines.append(self._weight(i, rate) + reach)
        first = count if count > 1 else 0
        lines += [
            self._weight(str(at), rate) for at, rate in enumerate(form.rates, 1) if at > first
        ]
        lines += [f"{name} := {self._plain(base)}" for base, name in self._repeated.items()]
        if form.sums and form.nodes:
            lines += self._sums.definitions(form.nodes.stem, form.weight, self._span(count))
        else:
            for base, terms in form.polynomials.items():
                ordered = sorted(terms, key=lambda term: [-term[w] for w in form.weights])
                lines.append(f"{base} := {spelt_sum(map(self._product, ordered))}")
        if self._general is None:
            return [*lines, *(f"{m} := {self._value(value)}" for m, value in form.values.items())]
        for strand, value in self._general.strands.items():
            reach = f"for {self._k} = {strand.low}..{self._index(strand.high)}"
            lines.append(
                f"{strand.name}[{self._index(strand.index)}] := {self._value(value)}  {reach}"
            )
        return lines

    def _general_limit(self, family: ConstantFamily) -> str | None:
        """One statement for a whole family, if its limits differ only by a shift of the indices."""
        assert self._general is not None
        first, second, *_ = texts = [*map(self._plain, family.limits)]
        starts, nexts = ([*map(int, _INDEX.findall(text))] for text in (first, second))
        if len(steps := {b - a for a, b in zip(starts, nexts, strict=False)}) != 1:
            return None
        step, i = steps.pop(), Symbol(self._i)
        rest = -step * (N - self._general.n) if step < 0 else 0

        def at(place: Expr, more: Expr) -> str:
            return _INDEX.sub(lambda m: spelt_index(int(m[0]) + step * (place - 1) + more), first)

        if texts != [at(S(place), S.Zero) for place in range(1, len(texts) + 1)]:
            return None
        return f"{at(i, S(rest))} -> {family.stem}[{i}]"

    def _terms(self) -> Iterator[PowerProduct]:
        if not self._form.sums:
            yield from (term for terms in self._form.polynomials.values() for term in terms)

    def _fixed(self) -> Sequence[int]:
        """For every N the phases stay alike, though one of them may be redundant."""
        if not self._general:
            return self._form.fixed
        return () if self._is_for_all else self._form.fixed

    def _phases(self) -> list[str]:
        form = self._form
        free = [at + 1 for at in range(len(form.rates)) if at not in self._fixed()]
        if free and free[-1] == len(free):
            return [f"{form.phase}[{self._span(len(free))}]"]
        return [f"{form.phase}[{at}]" for at in free]

    def _span(self, count: int, less: int = 0) -> str:
        last = self._count(count) - less
        return "1" if last == 1 and not less else f"1..{spelt_index(last)}"

    def _count(self, count: int) -> Expr:
        return self._general.count(count) if self._general else S(count)

    def _is_anchored(self, family: ConstantFamily) -> bool:
        return family.floats and not self._is_for_all

    def _assumptions(self) -> Iterator[str]:
        form, i = self._form, self._i
        positive = [*form.positive, *under_logarithms(form, self._values)]
        nodes = form.nodes.symbols if form.nodes else []
        if form.nodes and nodes[1:] and all(b - a in positive for a, b in pairwise(nodes)):
            stem, implied = form.nodes.stem, {b - a for a, b in combinations(nodes, 2)}
            yield f"{stem}[{i}] < {stem}[{i}+1]  for {i} = {self._span(len(nodes), 1)}"
            positive = [each for each in positive if each not in implied]
        for each in dict.fromkeys(positive):
            low = -sympy.Add(
                *(t for t in sympy.Add.make_args(each) if t.could_extract_minus_sign())
            )
            yield f"{self._plain(low)} < {self._plain(each + low)}"

    def _weight(self, index: str, rate: Expr) -> str:
        exponent = self._times(rate, "t")
        return f"{self._form.weight}[{index}] := {self._form.phase}[{index}]*exp({exponent})"

    def _value(self, value: ProductForm) -> str:
        if value.kind == "product":
            return self._product(value.product)
        product, unit = value.product, value.unit
        polynomials = self._form.polynomials
        if value.kind == "derivative" and any(
            term.sign < 0 for base in product.powers for term in polynomials.get(base, ())
        ):
            slopes = ((k, self._base(base)) for base, k in product.powers.items())
            return spelt_sum(
                self._times(unit * sympy.Rational(k), f"dt({b})/{b}") for k, b in slopes
            )
        moving = {*polynomials, *self._form.weights}
        counts = [k for b, k in product.powers.items() if isinstance(b, KernelSum) or b in moving]
        scale = Fraction(1, math.lcm(*(count.denominator for count in counts)))
        if value.kind == "derivative":
            scale *= math.gcd(*(count.numerator for count in counts))
        scale *= -1 if unit.could_extract_minus_sign() else 1
        text = f"ln({self._product(product ** (1 / scale))})"
        text = f"dt({text})" if value.kind == "derivative" else text
        return self._times(unit * sympy.Rational(scale), text)

    def _times(self, constant: Expr, text: str) -> str:
        """A constant times something that is already spelt, which stands last in the numerator."""
        return self._plain(constant * Symbol("~")).replace("~", text)

    def _product(self, product: PowerProduct) -> str:
        weights = self._form.weights

        def place(base: Any) -> tuple[Any, ...]:
            if isinstance(base, KernelSum):
                return 4, base.paired, -base.size.subs(_ORIGIN), base.label.subs(_ORIGIN)
            kind = (
                3 if base in self._form.polynomials else 2 if base in weights else int(base.is_Add)
            )
            return kind, self._base(base)

        ordered = {base: product[base] for base in sorted(product.powers, key=place)}
        return spelt_product(PowerProduct(ordered, product.sign), self._base)

    def _base(self, base: Any) -> str:
        if isinstance(base, KernelSum):
            return self._sums.member(base, self._index)
        if base in self._repeated:
            return self._repeated[base]
        if isinstance(base, sympy.Indexed):
            return f"{base.base}[{self._index(base.indices[0])}]"
        if isinstance(base, sympy.Pow):
            low = self._plain(base.base)
            low = low if low.isalnum() else f"({low})"
            return f"{low}^{self._k}" if base.exp == K else f"{low}^({self._index(base.exp)})"
        text = self._plain(base)
        return f"({text})" if base.is_Add or base.is_Mul or base in self._form.irrationals else text

    def _index(self, index: Expr) -> str:
        return spelt_index(index.subs(K, Symbol(self._k)))

    def _plain(self, expression: Expr) -> str:
        return spelt(expression, self._form.irrationals)
