"""Write proofs for every N as a script, from which Maxima checks them independently."""

import os
import shlex
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from peakonsym._errors import UndecidedError
from peakonsym.equations.odes import local_rates
from peakonsym.equations.record import Equation
from peakonsym.proof.every_n.maxima.hints import case_hints, lemma_checks
from peakonsym.proof.every_n.maxima.printer import TreePrinter, comment, quoted
from peakonsym.proof.every_n.prover import order_of, proof_of
from peakonsym.proof.every_n.rules import obligations
from peakonsym.proof.every_n.rules.proofs import Case, ClaimProof, GeneralClaim, Ordered
from peakonsym.proof.every_n.rules.sums.index_ranges import region_of
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem, system_of

_CHECKER = ("basics", "lemmas", "values", "series", "signs", "goals", "equations", "source")


@dataclass(frozen=True)
class Section:
    """One system with its claims: the lines of the script, and the cases that they prove."""

    lines: tuple[str, ...]
    cases: tuple[Case, ...]


def certificate(equations: Iterable[Equation], *, every_layout: bool = False) -> str:
    """A script that proves the closed forms, and their order and characteristics where they hold.

    It exits with 1 at the first check that fails. Raises UndecidedError if there is no proof.
    """
    return script([_equation_section(one, every_layout and one.has_layouts) for one in equations])


def script(sections: Sequence[Section]) -> str:
    """The checker, then the lemmas of all the sections, and then each section."""
    folder = files(__package__)
    parts = [folder.joinpath(f"{name}.mac").read_text(encoding="ascii") for name in _CHECKER]
    cases = [case for section in sections for case in section.cases]
    parts += ["\n".join(["/* THE LEMMAS */\n", *lemma_checks(cases), ""]), "/* THE STATEMENTS */\n"]
    parts += ["\n".join(section.lines) for section in sections]
    return "\n".join([*parts, "conclude()$\n"])


def replay_command(path: str | os.PathLike[str]) -> str:
    """The shell command that replays a certificate. Its exit status is 0 only if that succeeds.

    Maxima's own `--batch` exits with 0 if the file is missing or empty. This command goes on to
    exit with 1, unless the certificate has already ended the run.

    >>> print(replay_command("proof.mac"))  # doctest: +ELLIPSIS
    maxima --very-quiet ...errcatch(batchload(...proof.mac...))$ :lisp (...)...
    """
    name = os.fspath(path).replace(os.sep, "/").replace("\\", "\\\\").replace('"', '\\"')
    fail = ":lisp (#+gcl si::bye #+sbcl sb-unix:unix-exit #-(or gcl sbcl) ext:quit 1)"
    words = ["maxima", "--very-quiet", f'--batch-string=errcatch(batchload("{name}"))$ {fail}']
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _equation_section(equation: Equation, every_layout: bool) -> Section:
    claims = {"every layout": obligations.every_layout} if every_layout else {}
    claims = claims or {"every N": obligations.every_n}
    if equation.has_characteristics:
        claims["characteristics"] = obligations.characteristics
    try:
        proofs = {claim: proof_of(equation, families) for claim, families in claims.items()}
    except Unproved as obstacle:
        raise UndecidedError(f"no certificate for {equation.name}: {obstacle}") from None
    proved = {claim: proof.cases for claim, proof in proofs.items()}
    if order := order_of(equation, "every" if every_layout else "usual"):
        proved["order and signs " + ("in every layout" if every_layout else "for every N")] = order
    text = TreePrinter(at_a_site=True)
    lines = [*_equation(next(iter(proofs.values())).equation, system_of(equation), text)]
    for claim, cases in proved.items():
        lines += [
            f'claim_of_equation("{claim}")$\n',
            *case_hints(cases, text, with_assumptions=False),
        ]
    return Section(tuple(lines), tuple(case for cases in proved.values() for case in cases))


def _equation(equation: Equation, system: SumSystem, text: TreePrinter) -> Iterator[str]:
    form = equation.closed_form
    left, right = form.tails or equation.lemmas.group_tails or (None, None)
    named = {"position": form.position, "amplitude": form.amplitude}
    named |= {"characteristic": form.characteristic, "left tail": left, "right tail": right}
    stated = {name: formula for name, formula in named.items() if formula is not None}
    constraint = form.constraint
    bounds = [constraint.applies, constraint.low, constraint.high] if constraint else []
    stated |= {"growing": constraint.growing} if constraint else {}
    yield from _system(equation.name, system, [*stated.values(), *bounds], text)
    yield f"power: {form.power}$"
    if bounds:
        yield f'state("constraint", {text.listed(bounds)})$'
    yield from (f'state("{name}", {text(formula)})$' for name, formula in stated.items())
    for component, ode in equation.odes.items():
        odes, rates = (ode.velocity, ode.growth), local_rates(equation, component)
        yield f'check_ode("{component}", {text.listed(odes)},\n  {text.listed(rates)})$'
    yield ""


def claim_section(
    title: str,
    proof: ClaimProof,
    text: TreePrinter,
    quotation: Iterable[str] = (),
    source: Iterable[str] = (),
    comparison: Iterable[str] = (),
) -> Section:
    """A claim with its system, and with the proofs of the tails and orders that it uses.

    The `quotation` becomes a comment. The lines of `source` state the author's own definitions, and
    those of `comparison` compare the author's claim with the one that is proved.
    """
    claim, system, every = proof.claim, proof.claim.system, proof.with_premises()
    formulas = [side for one in every for side in (one.claim.left, one.claim.right)]
    lines = [*map(comment, quotation), *_system(title, system, formulas, text)]
    for one in system.assumptions:
        lines.append(f'assumption({text(one.left)}, "{one.relation}", {text(one.right)})$')
    lines += source
    lines += [f"assume_increasing({text.declared(system.named[one])})$" for one in system.ordered]
    sides = f'{text(claim.left)},\n  "{claim.relation}", {text(claim.right)}'
    command = "\n".join([f"claim({sides},\n  {_ranges(claim, text)})$", *comparison])
    lines += ["", *_with_premises(command, proof, text, set())]
    return Section(tuple(lines), tuple(case for one in every for case in one.cases))


def _with_premises(
    command: str, proof: ClaimProof, text: TreePrinter, written: set[ClaimProof]
) -> Iterator[str]:
    """A proof after those of the tails and orders that it uses, unless they stand earlier."""
    premises = {
        tail.proof: f"claim_tail({text(tail.summand)},\n  {text(tail.tail)},\n"
        f"  {_ranges(tail.proof.claim, text)})$"
        for tail in proof.tails
    }
    for fact in (fact for case in proof.cases for fact in case.signs):
        if isinstance(fact, Ordered) and (order := fact.order).proof is not None:
            numbers = f"{order.first}, {order.past}, {order.direction}"
            premises[order.proof] = f"claim_order({text.name(order.sequence)}(k), {numbers})$"
    for premise, its_command in premises.items():
        if premise not in written:
            written.add(premise)
            yield from _with_premises(its_command, premise, text, written)
    yield command
    yield from case_hints(proof.cases, text)


def _ranges(claim: GeneralClaim, text: TreePrinter) -> str:
    region, ranges = region_of(claim.system, claim.ranges), []
    for name, low, high in claim.ranges:
        is_linear = low.is_polynomial() or sum(map(bool, region[name].slopes)) > 1
        ranges.append([name, low, high] + ([] if is_linear else [int(region[name].constant)]))
    return text.listed(ranges)


def _system(
    title: str, system: SumSystem, formulas: Iterable[Expr], text: TreePrinter
) -> Iterator[str]:
    """The sums, their flow, the constants, and the definitions that the formulas lead to."""
    flow = system.flow
    yield f"start({quoted(title)})$"
    yield f"poles: {text.listed(system.poles)}$  groups: {text(system.groups)}$"
    yield f"smallest_n: {system.smallest_n}$"
    yield f"flow: [{text(flow.rate)}, {text(flow.drift)}, {str(flow.inverted).lower()}]$"
    for function, family in system.sums.items():
        divisor = family.divisor
        level = "false" if divisor is None else text.listed([*divisor.variables, divisor.expr])
        yield f'sums({text.declared(function)}, "{family.kernel.name.lower()}", {level})$'
    for function in list(system.sums)[:1]:
        yield f"main_family: {text.declared(function)}$"
    for kind, node in enumerate(system.nodes, start=1):
        yield f"nodes({text.declared(node)}, {kind})$"
    for sign, constants in (("positive", system.positive), ("real", system.real)):
        if names := [text.declared(one) for one in sorted(constants, key=str)]:
            yield f'constants("{sign}", [{", ".join(names)}])$'
    for function, ode in system.functions.items():
        sign, rate = (
            "positive" if function.is_positive else "real",
            "unknown_" if ode is None else text(ode),
        )
        yield f'unknown_function({text(function)}, "{sign}", {rate})$'
    sides = (side for one in system.assumptions for side in (one.left, one.right))
    used = _reachable(system, [*formulas, *sides])
    for function, definition in system.definitions.items():
        if function in used:
            yield f"definition({text(function(*definition.variables))}, {text(definition.expr)})$"


def _reachable(system: SumSystem, formulas: list[Any]) -> set[Any]:
    used: set[Any] = set()
    while formulas:
        heads = {atom.func for atom in sympy.Tuple(formulas.pop()).atoms(AppliedUndef)} - used
        used |= heads
        formulas += [system.definitions[head].expr for head in heads & system.definitions.keys()]
    return used
