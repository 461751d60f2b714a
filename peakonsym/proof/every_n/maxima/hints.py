"""Write the lemmas and the cases of a proof as hints for the Maxima checker."""

from collections.abc import Iterable, Iterator, Sequence

from peakonsym._errors import UndecidedError
from peakonsym.algebra.exact.rational import RationalFunction
from peakonsym.proof.every_n.maxima.printer import TreePrinter, forms
from peakonsym.proof.every_n.rules.cases import lemmas_in
from peakonsym.proof.every_n.rules.lemmas.instances import Lemma
from peakonsym.proof.every_n.rules.lemmas.kernel_lemmas import WEIGHT
from peakonsym.proof.every_n.rules.lemmas.lemma_reduction import Substitution
from peakonsym.proof.every_n.rules.positive_terms import Atom, Bimoment, Polynomial, Rewriting
from peakonsym.proof.every_n.rules.proofs import (
    EMPTY,
    Assumed,
    Case,
    Combination,
    Ordered,
    SignFact,
)
from peakonsym.proof.every_n.rules.sums.generators import (
    Constant,
    Generators,
    Total,
    variable_constant,
)


def lemma_checks(cases: Sequence[Case]) -> Iterator[str]:
    """The commands that prove every lemma which these cases use."""
    yield from map(_lemma, lemmas_in(cases))
    facts = (fact for case in cases for fact in case.signs if isinstance(fact, Rewriting))
    atoms = (atom for fact in facts for factors, _ in fact.terms for atom, _ in factors)
    if any(isinstance(atom, Bimoment) for atom in atoms):
        yield "check_bimoments()$"


def _lemma(lemma: Lemma) -> str:
    text = TreePrinter()
    rows = [
        f"[{str(one.coefficient).replace(WEIGHT.name, 'level_weight')}, {text.listed(one[-1])}, "
        f"{text.listed(one.first)}, {text.listed(one.second)}]"
        for one in lemma.terms
    ]
    rows += [
        text.listed([one.coefficient, one.sums, one.lemma.number, one.shift, one.order])
        for one in lemma.parts
    ]
    command = "check_lemma" if lemma.terms else "derive_lemma"
    head = f'{command}("{lemma.kernel.name.lower()}", {lemma.number}, ['
    return head + ",".join(f"\n  {row}" for row in rows) + "])$"


def case_hints(
    cases: Iterable[Case], text: TreePrinter, *, with_assumptions: bool = True
) -> Iterator[str]:
    """Only hints: the checker works out each region and its goals by itself.

    At the sites of a built-in equation it also finds the assumptions by itself.
    """
    for case in cases:
        for split in case.splits:
            by = f"n{split.by + 1}" if split.rule == "order" else split.by
            yield f"split_by_{split.rule}(n{split.place + 1}, {by})$"
        region = ", ".join(
            f"{text(name)} = {forms([at])[1:-1]}" for name, at in case.region.items()
        )
        if case.title == EMPTY:
            yield f"pass_over_empty_case()$  /* {region} */\n"
            continue
        yield f"start_case()$  /* {case.title}: {region} */"
        if case.frame is not None:
            writer = _CaseWriter(case.frame, text)
            yield from writer.main_family()
            for fact in case.signs:
                if with_assumptions or not isinstance(fact, Assumed):
                    yield writer.fact(fact)
            yield from (f"use_lemma({writer.step(step)})$" for step in case.steps)
        yield "check_goals()$\n"


class _CaseWriter:
    def __init__(self, frame: Generators, text: TreePrinter) -> None:
        self._frame, self._text = frame, text

    def _name(self, name: str) -> str:
        return self._text.declared(self._frame.system.named[name])

    def main_family(self) -> Iterator[str]:
        if len(self._frame.families) > 1 and self._frame.met:
            yield f"main_family: {self._name(next(iter(self._frame.met)).name)}$"

    def step(self, step: Substitution) -> str:
        instance = step.instance
        return (
            f"{self._name(instance.family)}, {instance.lemma.number}, {forms(instance.values)}, "
            f"[{instance.order - instance.second}, {instance.second}], {self._atom(step.pivot)}"
        )

    def fact(self, fact: SignFact) -> str:
        match fact:
            case Assumed(place):
                return f"use_assumption({place + 1})$"
            case Ordered(order, low, high):
                ends = forms([low, high])[1:-1]
                return f"use_order({self._text.declared(order.sequence)}, {ends})$"
            case Combination(parts):
                return f"use_parts([{', '.join(map(self._value, parts))}])$"
        steps = ",".join(f"\n  [{self.step(step)}]" for step in fact.steps)
        sides = ",\n  ".join(map(self._polynomial, (fact.polynomial, fact.terms)))
        return f"use_rewriting({sides}, [{steps}])$"

    def _atom(self, atom: Atom) -> str:
        head = f"{self._name(atom.name)}, {forms(atom.arguments)}"
        if isinstance(atom, Bimoment):
            return f"bimoment({head})"
        return f"subset_sum({head}, [{atom.order - atom.second}, {atom.second}])"

    def _polynomial(self, polynomial: Polynomial) -> str:
        terms = (
            "*".join([f"({number})", *(f"{self._atom(atom)}^({n})" for atom, n in factors)])
            for factors, number in polynomial
        )
        return "\n    + ".join(terms).replace("^(1)", "").replace("(1)*", "") or "0"

    def _value(self, value: RationalFunction) -> str:
        frame = self._frame
        terms = (
            "*".join([f"({value.constant * number})", *map(self._power, monomial.items())])
            for monomial, number in frame.terms(frame.field.expand(value.powers))
        )
        return " + ".join(terms)

    def _power(self, power: tuple[int, int]) -> str:
        generator, count = self._frame.generators[power[0]], power[1]
        if isinstance(generator, Total):
            return f"{self._atom(generator)}^{count}"
        if isinstance(generator, Constant) and generator.name == variable_constant(0).name:
            return f"{forms(generator.arguments)[1:-1]}^{count}"
        if not (isinstance(generator, Constant) and generator.is_parameter):
            raise UndecidedError("the Maxima checker cannot follow the use of an assumption")
        name = self._text.name(self._frame.system.named[generator.name])
        arguments = f"({forms(generator.arguments)[1:-1]})" if generator.arguments else ""
        return f"value({name}{arguments}, [])^{count}"
