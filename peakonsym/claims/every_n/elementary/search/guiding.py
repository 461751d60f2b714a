"""Answer the questions of the rules: what to unroll, where to split, and which facts to use."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from peakonsym.claims.every_n.elementary.rules.arguments import RecursionCourse
from peakonsym.claims.every_n.elementary.rules.unrolling import recentred, tidied
from peakonsym.claims.every_n.elementary.search.multipliers import multipliers
from peakonsym.claims.every_n.elementary.search.plans import examples
from peakonsym.claims.every_n.elementary.terms import trees
from peakonsym.claims.every_n.elementary.terms.assertions import Assertion, Universal
from peakonsym.claims.every_n.elementary.terms.integers import Affine, IndexTest, Zone, unknown
from peakonsym.claims.every_n.elementary.terms.reading import TreeReader
from peakonsym.claims.every_n.elementary.terms.trees import Tree

_FARTHEST = 12  # steps that a sum or a recursion is unrolled
_MOST_INSTANCES = 40


class Guesses:
    """The guide of the rules."""

    multipliers = staticmethod(multipliers)
    examples = staticmethod(examples)

    def __init__(self, reader: TreeReader) -> None:
        self._reader = reader
        self._courses: dict[Tree, list[RecursionCourse]] = {}

    def courses(self, recursion: Tree) -> list[RecursionCourse]:
        """The starts are the places where the case of the definition changes."""
        if recursion not in self._courses:
            found: list[RecursionCourse] = []
            for position in reversed(range(len(recursion.indices))):
                index, indices = trees.fresh("k"), list(recursion.indices)
                indices[position] = unknown(index)
                body = self._reader.unfolded(replace(recursion, indices=tuple(indices)))
                parts = trees.everything_in([body])
                calls = [at for part in parts if part.kind == "recursion" for at in part.indices]
                shifts = {(at - unknown(index)).constant for at in calls if at.slope(index) == 1}
                gaps = (at for part in parts if part.kind == "if" for at in part.indices)
                starts = {gap.solved_for(index) for gap in gaps}
                steps = [1] if min(shifts, default=0) < 0 else [-1, 1] if any(shifts) else [1, -1]
                found += [
                    RecursionCourse(position, step, start)
                    for step in steps
                    for start in sorted(filter(None, starts))[::step]
                    if set(start.variables) <= {"N", *recursion.variables}
                    if start.slope("N") * step <= 0 or step < 0
                    if start.slopes or step > 0 or any(shifts)
                ]
            self._courses[recursion] = found
        return self._courses[recursion]

    def _progress(self, atom: Tree) -> Affine | None:
        """The running index of a recursion, with its sign turned if it runs downwards."""
        courses = self.courses(atom) if atom.kind == "recursion" else []
        return atom.indices[courses[0].position] * courses[0].step if courses else None

    def floors(self, atoms: Sequence[Tree]) -> tuple[Affine, ...]:
        places = [self._progress(trees.under_rates(atom)[0]) for atom in atoms]
        return tuple({at.slopes: at for at in sorted(filter(None, places), reverse=True)}.values())

    def unrolling(self, atoms: Sequence[Tree], floors: Sequence[Affine]) -> tuple[Tree, int] | None:
        inner = [trees.under_rates(atom)[0] for atom in atoms]
        for atom, own in zip(atoms, inner, strict=True):
            if own.bound:
                low, high = own.indices
                if not (high - low).slopes and (high - low).constant < _FARTHEST:
                    return atom, 1
                for other in (at for at in inner if (at.kind, at.parts) == (own.kind, own.parts)):
                    if _is_just_above(high, other.indices[1]):
                        return atom, 1
                    if _is_just_above(other.indices[0], low):
                        return atom, 0
            elif (progress := self._progress(own)) is not None:
                first = self.courses(own)[0]
                starts = [c.start * c.step - 1 for c in self.courses(own) if c[:2] == first[:2]]
                if any(_is_just_above(progress, floor) for floor in (*floors, *starts[:1])):
                    return atom, 1
        return None

    def split(self, zone: Zone, goal: Assertion) -> IndexTest | None:
        """The order of two members of one family, if they stand together under abs or sign."""
        for part in trees.outside_atoms([goal.gap]):
            if part.label in ("abs", "sign"):
                members = [atom for atom in trees.atoms(part.parts) if atom.kind == "name"]
                for one, two in itertools.combinations(members, 2):
                    if one.label == two.label and len(one.indices) == len(two.indices) == 1:
                        test = IndexTest(one.indices[0] - two.indices[0], "=")
                        if zone.truth(test) is None:
                            return test
        return None

    def instances(
        self, fact: Universal, zone: Zone, terms: Sequence[Tree]
    ) -> Iterator[dict[str, Affine]]:
        """Each index takes the values at which an atom of the fact becomes one of the terms."""
        present, own = trees.atoms(terms), [*map(recentred, trees.atoms(fact.gaps))]
        leading = [atom for atom in own if atom.kind != "name"] or own
        pairs = [(one, two) for one in leading for two in present if _shape(one) == _shape(two)]
        choices = []
        for name in fact.situation.indices:
            values = [
                value
                for one, two in pairs
                for mine, theirs in zip(_indices(one), _indices(two), strict=True)
                if set(mine.variables) <= {name, "N"} and abs(mine.slope(name)) == 1
                for value in [(theirs - mine + unknown(name) * mine.slope(name)) * mine.slope(name)]
            ]
            choices.append(list(dict.fromkeys(values)))
        for chosen in itertools.islice(itertools.product(*choices), _MOST_INSTANCES):
            instance = dict(zip(fact.situation.indices, chosen, strict=True))
            forms = (
                tidied(trees.substituted(atom, instance), zone, distributes)
                for atom in leading
                for distributes in (False, True)
            )
            if not set(present).isdisjoint(trees.atoms(forms)):
                yield instance


def _is_just_above(index: Affine, other: Affine) -> bool:
    return index.slopes == other.slopes and 0 < index.constant - other.constant <= _FARTHEST


def _indices(atom: Tree) -> tuple[Affine, ...]:
    return trees.under_rates(atom)[0].indices


def _shape(atom: Tree) -> object:
    inner, order = trees.under_rates(atom)
    return inner.kind, None if inner.bound else inner.label[0], len(inner.indices), order
