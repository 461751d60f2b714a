"""Show that a formula makes sense at every N, and where it can, that it always has a value."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from peakonsym.claims.every_n.elementary.rules import examples
from peakonsym.claims.every_n.elementary.rules.arguments import Reasoning, RecursionCourse, joined
from peakonsym.claims.every_n.elementary.rules.steps import Deduction
from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.assertions import (
    Assertion,
    Situation,
    evaluated,
    requirements,
)
from peakonsym.claims.every_n.elementary.terms.integers import (
    Affine,
    IndexTest,
    OutOfReach,
    unknown,
)
from peakonsym.claims.every_n.elementary.terms.trees import Tree
from peakonsym.claims.every_n.elementary.terms.writing import described

_DEEPEST = 9  # recursions inside recursions


class _Descent(NamedTuple):
    """A recursion whose values before `atom`, along its course, may be taken to make sense."""

    atom: Tree
    course: RecursionCourse

    def is_along(self, other: Tree) -> bool:
        """Whether the other atom differs only in the running index, or in its entry."""
        own, position = self.atom, self.course.position
        return (other.label.name, other.parts, len(other.indices)) == (
            own.label.name,
            own.parts,
            len(own.indices),
        ) and _moved(other, position, own.indices[position]).indices == own.indices

    def covers(self, other: Tree, situation: Situation) -> bool:
        position, step, start = self.course
        if not self.is_along(other):
            return False
        index, limit = other.indices[position], self.atom.indices[position]
        return all(
            map(situation.zone.implies, [(index - start) * step, (limit - index) * step - 1])
        )


def _moved(atom: Tree, position: int, index: Affine) -> Tree:
    return replace(atom, indices=(*atom.indices[:position], index, *atom.indices[position + 1 :]))


def require_sense(
    deduction: Deduction, term: Tree, situation: Situation, known: Sequence[_Descent] = ()
) -> None:
    """Raise `OutOfReach` unless the term makes sense throughout the situation.

    Each index must be in its range, each recursion must end, and no denominator may be 0 for all
    values of the declared names.
    """
    for part, here in evaluated(term, situation):
        if part.kind == "undefined":
            raise OutOfReach(f"{part.label} may be used where it is not defined", here.zone.least_n)
        if part.kind == "recursion":
            if not any(each.covers(part, here) for each in known):
                _require_end(deduction, part, here, known)
        elif part.kind == "folded":
            if deduction.by_closed_forms(here, Assertion(trees.minus(part, part), "=")) is None:
                raise OutOfReach(f"{described(part)} is not shown to be defined")
        elif part.is_partial:
            _require_some_value(deduction, part, here)


def _require_end(
    deduction: Deduction, atom: Tree, situation: Situation, known: Sequence[_Descent]
) -> None:
    """By induction along a course: each value up to this one needs only earlier ones."""
    name = atom.label.name
    failure = OutOfReach(f"the recursion for {name} is not shown to reach a first value")
    if len(known) >= _DEEPEST or any(each.is_along(atom) for each in known):
        raise failure
    failures = []
    for course in deduction.guide.courses(atom):
        position, step, start = course
        last, index = atom.indices[position], trees.fresh("k")
        if step in (1, -1) and situation.zone.implies((last - start) * step):
            general = _moved(atom, position, unknown(index))
            inside = situation.over(index, *(start, last)[::step])
            try:
                for entry in deduction.reader.entries(general):
                    require_sense(deduction, entry, inside, (*known, _Descent(general, course)))
                return
            except OutOfReach as obstacle:
                failures.append(obstacle)
    raise failures[0] if failures else failure


def _require_some_value(deduction: Deduction, part: Tree, situation: Situation) -> None:
    """An operand that depends on the indices as numbers could fail at one N alone.

    So its requirements must be proved, unless a declared name enters it as a term of its own.
    """
    for case, operation in _by_cases(part, situation):
        if operation.kind == "undefined":
            raise OutOfReach("a denominator may be 0", case.zone.least_n)
        if not operation.is_partial:
            continue
        needs = requirements(operation)
        exponent = operation.parts[-1] if operation.kind == "^" else trees.ONE
        may_be_whole = exponent.kind != "number" and not _has_name(exponent)
        for need in needs or [Assertion(operation.parts[0], "!=")] * (needs is None):
            if not may_be_whole and _is_free(deduction, need, case):
                continue
            if needs is None or deduction.shows(case, need) is None:
                raise OutOfReach(f"it is not shown that {described(need)}")


def _by_cases(part: Tree, situation: Situation) -> Iterator[tuple[Situation, Tree]]:
    """The operation in each case, among them those in which two members of a family coincide."""
    zone = situation.zone
    operands = [trees.resolved(trees.substituted(at, zone.pinned), zone) for at in part.parts]
    inner = trees.outside_atoms(operands)
    tests = [each.tests[0] for each in inner if each.kind == "if"]
    tests += [
        test
        for one, two in combinations((each for each in inner if each.kind == "name"), 2)
        if one.label == two.label and len(one.indices) == len(two.indices)
        for test in (IndexTest(i - j, "=") for i, j in zip(one.indices, two.indices, strict=True))
        if zone.truth(test) is None
    ]
    if not tests:
        yield situation, trees.rebuilt(part, (), operands)
        return
    for each in zone.split(tests[0]):
        yield from _by_cases(part, replace(situation, zone=each))


def _has_name(term: Tree) -> bool:
    return any(part.kind == "name" for part in trees.atoms([term]))


def _is_free(deduction: Deduction, need: Assertion, situation: Situation) -> bool:
    """Whether the declared names keep a gap from 0, whatever N and the indices are.

    Only declared names are unrelated to one another. A sum may vanish at one N, or cancel there, so
    values must be found for it. None can be put into a recursion or a folded name. A requirement
    on those becomes a condition of the verdict.
    """
    term = need.gap
    kinds = {part.kind for part in trees.everything_in([term])}
    if kinds.isdisjoint({"count", *trees.SEQUENCES}):
        return _has_name(term) and _varies(deduction, term, situation)
    if _has_own_term(deduction, term):
        return True
    if not kinds.isdisjoint({"recursion", "folded"}):
        is_open = not any(
            part.kind == "count"
            or (part.kind in trees.SEQUENCES and deduction.reader.is_numeric(part))
            for part in trees.outside_atoms([term])
        ) and _varies(deduction, term, situation)
        deduction.tally.unsettled += [need] * is_open
        return is_open
    for values in deduction.guide.examples(examples.unknowns_in([term])):
        try:
            given = need._replace(gap=examples.at_values(term, values))
        except OutOfReach:
            continue
        if deduction.shows(replace(situation, provided=()), given):
            return True
    return False


def _varies(deduction: Deduction, term: Tree, situation: Situation) -> bool:
    """Whether the term is not identically 0, if its atoms are unrelated."""
    verdict = deduction.in_symbols(situation, Assertion(term, "="))
    return verdict is not None and verdict.verdict == "refuted"


def _has_own_term(deduction: Deduction, term: Tree) -> bool:
    """Whether a declared name is one of the terms, and the others do not lead to it."""
    terms = term.parts if term.kind == "+" else ()
    return any(
        one.kind == "name"
        and not any(deduction.reader.leads_to(part, one) for part in trees.everything_in(rest))
        for at, one in enumerate(terms)
        for rest in [terms[:at] + terms[at + 1 :]]
    )


def may_meet_kink(deduction: Deduction, term: Tree, situation: Situation) -> bool:
    """False only if no argument of abs or sign under a derivative can pass through 0."""
    reader, derivatives = deduction.reader, evaluated(term, situation)
    for derivative, place in (pair for pair in derivatives if pair[0].kind == "keep"):
        for part, here in evaluated(derivative.parts[1], place) if derivative.label else ():
            if derivative.label == "dt" and not any(map(reader.moves, trees.everything_in([part]))):
                continue
            if part.kind in ("recursion", "folded"):
                if reader.names.has_kinks((part.label.name, len(part.indices))):
                    return True
            elif part.kind == "call" and part.label in ("abs", "sign"):
                for case, operation in _by_cases(part, here):
                    zero, nonzero = (Assertion(operation.parts[0], sign) for sign in ("=", "!="))
                    if not (deduction.in_symbols(case, zero) or deduction.shows(case, nonzero)):
                        return True
    return False


def _hides_values(part: Tree) -> bool:
    """Whether a recursion, or the ODEs inside a derivative, may lack a value out of sight."""
    if part.kind == "rate":
        return trees.under_rates(part)[0].kind not in ("name", "folded")
    return part.kind == "recursion" and not part.label.is_total


def always_has_value(deduction: Deduction, term: Tree, situation: Situation) -> Reasoning | None:
    """The proof that a term which makes sense has a value wherever the hypotheses hold."""
    found: list[Reasoning | None] = []
    for part, here in evaluated(term, situation):
        if part.kind == "folded":
            key, names = (part.label.name, len(part.indices)), deduction.reader.names
            if key not in names.built_in and not names.is_kernel_sum(key):
                found.append(always_has_value(deduction, deduction.reader.unfolded(part), here))
        elif _hides_values(part) or (needs := requirements(part)) is None:
            return None
        else:
            found += [deduction.shows(here, need) for need in needs]
        if None in found:
            return None
    return joined(filter(None, found))
