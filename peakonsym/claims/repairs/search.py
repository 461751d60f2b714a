"""Try the small changes on all the claims of one display, and prove the first that mends them."""

import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from peakonsym.claims.latex.formulas.linear_forms import ZERO
from peakonsym.claims.repairs.edits import Edit, edits
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.language import syntax
from peakonsym.language.functions import TABLE
from peakonsym.language.printing import show
from peakonsym.language.records import Claim, Definition, Repair
from peakonsym.language.syntax import Call, Name, Node, Relation
from peakonsym.language.typesetting import typeset_briefly
from peakonsym.referee.examination import QUICK, examine
from peakonsym.referee.opinions import Opinion

SHOWS_X = re.compile(r"\bx\b(?!\[)")  # the space variable, in a plain formula
_SECONDS = 4.0  # of processor time, for sifting the changes to one display
_CONFIRMING = replace(QUICK, signed_points=10, operations=40_000)
_LARGEST = 1500  # nodes in a side that is searched


@dataclass(frozen=True)
class Faulty:
    """The `claims` of a display that stands on these `lines` of a file, of which one fails at `n`.

    A repair must also hold at each N in `others`.
    """

    claims: tuple[Claim, ...]
    file: str
    lines: range
    n: int | None
    others: tuple[int, ...] = ()

    def shows(self, tree: Node) -> bool:
        places = (node.place for node in syntax.walk(tree))
        return any(place.file == self.file and place.line in self.lines for place in places)


def quick_opinion(claim: Claim, n: int | None) -> Opinion:
    """A failure costs one point. A claim with signs may hold at some, so it then gets more."""
    opinion = examine(claim, n, QUICK)
    return examine(claim, n, _CONFIRMING) if opinion.outcome == "held" else opinion


def holds(claim: Claim, n: int | None) -> bool | None:
    """Whether a claim is true at some random points, or None if the referee cannot tell."""
    return {"held": True, "failed": False}.get(quick_opinion(claim, n).outcome)


def is_hollow(claim: Claim, n: int | None) -> bool:
    """Whether an equality holds for a reason that is surely not its author's.

    Either each of its terms is 0, which some premise has brought about, or it holds only away
    from a kink in x, where the author means a distribution.
    """
    if any(SHOWS_X.search(kink) for kink in examine(claim, n, _CONFIRMING).kinks):
        return True
    sides = claim.statement.sides
    terms = [(side, term) for side in sides for term in _terms(side) if term != ZERO]
    if claim.statement.signs != ("=",) or len(terms) < 2:
        return False
    for side, term in terms:
        statement = replace(
            claim.statement,
            sides=tuple(syntax.add([each, term]) if each is side else each for each in sides),
        )
        if examine(replace(claim, statement=statement), n, QUICK).outcome != "held":
            return False
    return True


def _terms(side: Node) -> Sequence[Node]:
    return side.terms if isinstance(side, syntax.Add) else [side]


def proved_repair(faulty: Faulty) -> Repair | None:
    """The likeliest repair, if the checker proves each claim that it changes."""
    if found := likeliest_repair(faulty):
        repair, changed = found
        if all(decide_claim(claim, faulty.n).verdict for claim in changed):
            return repair
    return None


def likeliest_repair(faulty: Faulty) -> tuple[Repair, list[Claim]] | None:
    """A change after which the referee finds no fault, and the claims as it changes them.

    An inequality gets none, since so many changes would make it true.
    """
    deadline = time.process_time() + _SECONDS
    failing = [claim for claim in faulty.claims if holds(claim, faulty.n) is False]
    if not failing or any(claim.statement.signs not in ((), ("=",)) for claim in failing):
        return None
    claims = [*failing, *(claim for claim in faulty.claims if not any(claim is f for f in failing))]
    sides = [side for side in _sides(faulty, failing[0]) if all(_has(c, side) for c in failing)]
    letters = _letters(faulty)
    candidates = [(edit, side) for side in sides for edit in edits(side, letters)]
    seen: set[tuple[int, Node]] = set()
    for edit, side in sorted(candidates, key=lambda pair: pair[0].rank):
        if time.process_time() > deadline:
            break
        if (id(side), edit.tree) in seen:
            continue
        seen.add((id(side), edit.tree))
        changed = [_changed(claim, side, edit.tree) for claim in claims if _has(claim, side)]
        if any(len(set(claim.statement.sides)) < len(claim.statement.sides) for claim in changed):
            continue  # both sides have become the same text, which is evidence of nothing
        is_mended = all(holds(claim, n) for n in (faulty.n, *faulty.others) for claim in changed)
        if is_mended and not is_hollow(changed[0], faulty.n):
            return _described(edit, changed[0]), changed
    return None


def _sides(faulty: Faulty, claim: Claim) -> list[Node]:
    """What a claim takes from its display: its sides, the right one first, and definitions."""
    trees = [*claim.statement.sides[::-1], *(case.body for case in claim.definitions)]
    return [t for t in trees if faulty.shows(t) and sum(1 for _ in syntax.walk(t)) < _LARGEST]


def _same(first: Node, second: Node) -> bool:
    return first.place == second.place and first == second


def _has(claim: Claim, side: Node) -> bool:
    trees = (*claim.statement.sides, *(case.body for case in claim.definitions))
    return any(_same(tree, side) for tree in trees)


def _changed(claim: Claim, old: Node, new: Node) -> Claim:
    sides = tuple(new if _same(side, old) else side for side in claim.statement.sides)
    definitions = (replace(c, body=new) if _same(c.body, old) else c for c in claim.definitions)
    statement = replace(claim.statement, sides=sides)
    return replace(claim, statement=statement, definitions=tuple(definitions))


def _letters(faulty: Faulty) -> list[Name]:
    """The names that the display shows, the most frequent first."""
    trees = dict.fromkeys(side for claim in faulty.claims for side in _sides(faulty, claim))
    nodes = [node for tree in trees for node in syntax.walk(tree)]
    functions = {node.function for node in nodes if isinstance(node, Call)}
    names = [n for n in nodes if isinstance(n, Name) and n not in functions and n.name not in TABLE]
    return sorted(dict.fromkeys(names), key=names.count, reverse=True)


def _described(edit: Edit, claim: Claim) -> Repair:
    formula = next(_formulas(claim, edit.tree))
    return Repair(edit.words, typeset_briefly(formula), show(formula))


def _formulas(claim: Claim, side: Node) -> Iterator[Relation]:
    if any(each is side for each in claim.statement.sides):
        yield Relation(claim.statement.sides, signs=claim.statement.signs)
    yield from (_equality(case) for case in claim.definitions if case.body is side)


def _equality(case: Definition) -> Relation:
    arguments = tuple(map(Name, case.arguments))
    return Relation((Call(case.head, arguments) if arguments else case.head, case.body))
