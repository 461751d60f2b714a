"""Guess from their use which names are indices, constants, functions of time and fields."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from peakonsym.claims.latex.document.advice import Usage
from peakonsym.claims.latex.document.hypotheses import differentiated_name
from peakonsym.claims.latex.document.links import Link, StatedCase
from peakonsym.claims.latex.document.scopes import ScopeReader
from peakonsym.claims.latex.formulas.linear_forms import Linear
from peakonsym.claims.reading.name_checks import RESERVED
from peakonsym.language import syntax
from peakonsym.language.functions import YIELDING
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, Key, key_of
from peakonsym.language.syntax import Call, Name, Node, Relation
from peakonsym.proofreading.facts import (
    COUNTERS,
    VARIABLES,
    Occurrence,
    StatedFact,
    partial_variables,
)

_ORDER = ("reals", "functions", "fields")
_BUILT_IN = {*RESERVED, *YIELDING, *syntax.ANALYSIS, "pi", "inf", "[,]", "[]_"}
_ON_INTEGERS = ("factorial", "binomial", "mod", "kronecker", "identity", "entry")
_NEVER_ARBITRARY = ("delta", "Gamma", "Theta", "theta")  # these are known functions, if any
_MARGIN = 3  # members that a family has beyond 1..N, if its indices are shifted


@dataclass(frozen=True)
class Declarations:
    """`lines` are those of a claim file, and `ranges` those of a scope comment, such as k=1..N.

    `has_size` says whether N matters, and `fault` why some name could not be given a kind.
    `remarks` has the guesses that narrow what a proof shows.
    """

    lines: tuple[str, ...] = ()
    ranges: tuple[str, ...] = ()
    has_size: bool = False
    fault: str = ""
    remarks: tuple[str, ...] = ()


def first_declarations(
    facts: Sequence[StatedFact],
    defining: Sequence[StatedFact],
    labelled: Sequence[str],
    moving: Collection[tuple[str, bool]],
) -> Declarations:
    """What must be known before a formula can be read at all.

    The letters of an inequality would pass for indices, and the superscript of a `labelled` letter
    for a power. A prime or a bracket after a letter needs a function.
    """
    defined = {head.symbol for f in defining if f.kind == "definition" for head in f.heads}
    every = [use for fact in facts for use in fact.all_uses]
    uses = [use for use in every if use.symbol not in defined and _is_own(use.letter)]
    arbitrary = _arbitrary_functions(uses, defined)
    variables = {letter for use in uses if use.symbol not in arbitrary for letter in use.by}
    variables |= {letter for fact in facts for letter in partial_variables(fact.formula.lexemes)}
    if not variables <= {"x", "t"} and all((each, False) not in defined for each in variables):
        ordered = tuple(each for each in VARIABLES if each in variables)
        varying = (use.symbol for use in uses if use.symbol in moving and not use.member)
        arbitrary = {each: ordered for each in varying if each[0] not in variables} | arbitrary
    shows_time = any(use.is_of_time for use in every)
    timed = {
        use.symbol
        for use in uses
        if use.is_primed or use.is_of_time or (shows_time and use.member and use.symbol in moving)
        if use.symbol not in arbitrary and "," not in use.member and not _is_pair(use.member)
    }
    bounded = {
        use.letter
        for fact in facts
        if fact.kind in ("inequality", "condition")
        for use in fact.all_uses
        if use in uses and not use.member and use.letter not in (*COUNTERS, "K", "M")
    }
    bounded -= {use.letter for use in uses if use.is_applied or use.in_time or use.in_space}
    bounded -= {letter for letter, is_family in timed if not is_family}
    bounded |= {each for letters in arbitrary.values() for each in letters if each in variables}
    bounded -= {"t"}
    tables = [f"{name}[0..1, 0..1]" for name in labelled if (name, True) not in defined]
    kinds = {
        "reals": [*sorted(bounded), *tables],
        "functions": [letter + "[1..N]" * is_family for letter, is_family in sorted(timed)],
        "fields": [
            f"{letter}{'[1..N]' * is_family}({', '.join(variables)})"
            for (letter, is_family), variables in arbitrary.items()
        ],
    }
    return Declarations(tuple(f"{k}: {', '.join(v)}" for k, v in kinds.items() if v), has_size=True)


def _is_own(letter: str) -> bool:
    return letter.isalnum() and letter not in (*_BUILT_IN, "e", "d", "partial", "const")


def _is_pair(member: str) -> bool:
    """Whether a subscript is two indices with nothing between, as ij is."""
    return len(member.split()) > 1 and all(part.isalpha() for part in member.split())


def _arbitrary_functions(
    uses: Sequence[Occurrence], defined: Collection[tuple[str, bool]]
) -> dict[tuple[str, bool], tuple[str, ...]]:
    """The letters that are applied to a letter or a list, as no factor is, with their variables."""
    found: dict[tuple[str, bool], tuple[str, ...]] = {}
    for use in uses:
        given = use.arguments
        are_letters = all(each.isalpha() and (each, False) not in defined for each in given)
        is_call = len(given) > 1 or (len(given) == 1 and given[0].isalpha() and given != ("t",))
        if not is_call or use.letter in _NEVER_ARBITRARY or not COUNTERS.isdisjoint(given):
            continue
        if given != ("x", "t") and are_letters and len(set(given)) == len(given):
            if found.get(use.symbol, ("s1",))[0] == "s1":
                found[use.symbol] = given
        elif given != ("x", "t"):
            found.setdefault(use.symbol, tuple(f"s{at + 1}" for at in range(len(given))))
    in_space = {use.symbol for use in uses if use.arguments == ("x", "t") or use.in_time}
    return {symbol: letters for symbol, letters in found.items() if symbol not in in_space}


def guess(
    stage: ScopeReader,
    cases: Sequence[StatedCase],
    links: Sequence[Link],
    moving: Collection[tuple[str, bool]],
    n: int,
    trim: tuple[int, int],
) -> tuple[Declarations, list[Relation]]:
    """The declarations for the trees of a scope, and the relations of its own display.

    `moving` has the symbols that the text nearby differentiates.
    """
    links = [k for k in links if k.is_hypothesis or not k.statement.display.is_borrowed]
    guesser = _Guesser(stage, cases, links, moving, n)
    own = [(s.chain.place, _as_relation(case)) for s, case in cases if not s.display.is_borrowed]
    own += [
        (k.pair.place, _with_provisos(k.pair, k))
        for k in links
        if not k.statement.display.is_borrowed and not k.statement.display.tests
    ]
    own.sort(key=lambda pair: pair[0][:3])
    return guesser.declarations(trim), list(dict.fromkeys(relation for _, relation in own))


def _as_relation(case: Definition) -> Relation:
    head = Call(case.head, tuple(map(Name, case.arguments))) if case.arguments else case.head
    return Relation((head, case.body), case.ranges, True, conditions=case.conditions)


def _with_provisos(pair: Relation, link: Link) -> Relation:
    spans = [span for span in link.statement.ranges.values() if syntax.mentions(pair, span.index)]
    return replace(pair, ranges=(*spans, *pair.ranges), conditions=link.statement.conditions)


class _Guesser:
    def __init__(
        self,
        stage: ScopeReader,
        cases: Sequence[StatedCase],
        links: Sequence[Link],
        moving: Collection[tuple[str, bool]],
        n: int,
    ) -> None:
        self._moving, self._n, self._cases = moving, n, [case for _, case in cases]
        self._reader = stage.reader
        self._symbols = stage.directive.scope.symbols
        self._usage: Usage = stage.faults.usage or Usage(stage.reader, ())
        self._in_premises: dict[Key, None] = {}  # the free names of definitions and equations
        self._in_claims: dict[Key, None] = {}
        self._trees: list[Node] = []
        for statement, case in cases:
            own = {*case.variables, *case.arguments}
            self._note([case.body, *case.ranges, *statement.conditions], own, self._in_premises)
            self._trees.append(case.head)
        for link in links:
            pair = _with_provisos(link.pair, link)
            own = {span.index for span in pair.ranges}
            is_equation = link.is_hypothesis and pair.signs == ("=",)
            if is_equation and (name := differentiated_name(pair)):
                own |= {letter.name for at in name.indices for letter in syntax.free_names(at)}
            self._note([pair], own, self._in_premises if is_equation else self._in_claims)
        self._nodes = [node for tree in self._trees for node in syntax.walk(tree)]
        self._defined = {case.key for case in self._cases} | set(stage.names.derivatives)
        self._defined |= set(stage.names.of_lists)
        self._sets = set(stage.names.set_functions)
        self._integers = {name.name for node in self._nodes for name in _integers(node)}
        self._sizes = {
            node.high.name
            for node in self._nodes
            if isinstance(node, syntax.Range | syntax.Interval) and isinstance(node.high, Name)
        }

    def _note(self, trees: Sequence[Node], own: set[str], found: dict[Key, None]) -> None:
        self._trees += trees
        names = (name for tree in trees for name in syntax.free_names(tree, frozenset(own)))
        found |= dict.fromkeys(map(key_of, names))

    def declarations(self, trim: tuple[int, int]) -> Declarations:
        kinds: dict[str, list[str]] = {kind: [] for kind in _ORDER}
        values, ranges, remarks = [], [], []
        span = f"{1 + trim[0]}..N{f'-{trim[1]}' * bool(trim[1])}"
        for key in {**self._in_claims, **self._in_premises}:
            name = key[0]
            if self._needs_nothing(key):
                continue
            if not key[1] and name in self._integers and key not in self._symbols:
                if key in self._in_premises:  # such as the size n of the author's system
                    value = "N" if name in self._sizes or name.isupper() else "2"
                    values.append(f"{name} := {value}")
                    remarks.append(f"{name} = {value}")
                else:
                    ranges.append(f"{name}={span}")
                    remarks.append(f"{name} = {span}")
            elif (declared := self._symbols.get(key)) and declared.variables:
                variables = f"({', '.join(declared.variables)})"
                kinds["fields"] += [entry + variables for entry in self._entries(key)]
            elif (kind := self._kind(key)) in kinds:
                kinds[kind] += self._entries(key)
            elif key == ("I", 0) and (size := self._matrix_size()):
                values.append(f"I := identity({size})")
            elif key != ("T", 0):
                return Declarations(fault=f"{name} {kind}")
        if kinds["fields"] and "x" in kinds["reals"] and any("(" not in f for f in kinds["fields"]):
            kinds["reals"].remove("x")
        values += self._starting_values(kinds)
        lines = [f"{kind}: {', '.join(names)}" for kind, names in kinds.items() if names]
        has_family = any("[" in line for line in lines)
        has_size = bool(ranges or values or Name("N") in self._nodes)
        has_size |= has_family and any(_is_general(node) for node in self._nodes)
        if not has_size:
            lines = [line.replace("..N", f"..{self._n}") for line in lines]
        return Declarations((*lines, *values), tuple(ranges), has_size, "", tuple(remarks))

    def _starting_values(self, kinds: dict[str, list[str]]) -> Iterator[str]:
        """A recursion that is given no start holds for every start, so each gets a new name."""
        for key in dict.fromkeys(case.key for case in self._cases if case.key[1] == 1):
            case, *others = (each for each in self._cases if each.key == key)
            head = Linear.of(case.head.indices[0])
            used = (n for n in syntax.free_names(case.body) if key_of(n) == key)
            forms = [form for form in (Linear.of(n.indices[0]) for n in used) if form is not None]
            if others or case.arguments or head is None or not forms or not key[0].isalnum():
                continue
            low = Linear.of(case.ranges[0].low) if case.ranges else None
            first = int(low.constant) if low is not None else 1
            lowest = min(int(form.constant) for form in forms)
            for at in range(first + lowest, first + int(head.constant))[:_MARGIN]:
                name = f"{key[0]}start{at - first - lowest}"
                kinds["functions" if Name("dt") in self._nodes else "reals"].append(name)
                yield f"{key[0]}[{at}] := {name}"

    def _needs_nothing(self, key: Key) -> bool:
        if key in self._defined:
            return not key[1] or not self._entries(key)
        return (key[0] in _BUILT_IN and not key[1]) or key[0] in self._sets

    def _kind(self, key: Key) -> str:
        """A word of `_ORDER`, or else the end of a sentence that says what is in the way."""
        name, used = key[0], self._usage.kinds.get(key, "")
        likely = self._usage.kind(key)
        if not name.isalnum() and not name.replace("_", "").isalnum():
            return "has a label that no definition explains"
        if likely == "matrix":
            return "is a matrix or a vector whose entries are not given"
        if likely == "definition":
            return "is used as a function, and no definition of it could be read"
        is_scalar = (
            name in ("I", "D", "delta") and not self._matrix_size() and not self._is_applied(name)
        )
        if not (likely or is_scalar) or key == ("i", 0):
            return "has no meaning that could be read"
        has_space = "fields" in self._usage.kinds.values() or Name("dx") in self._nodes
        varies = has_space or Name("dt") in self._nodes
        has_time = any(node == Call(Name(name), (Name("t"),)) for node in self._nodes)
        declared = self._symbols.get(key)
        if used == "fields":
            return "fields"
        if used == "functions" or (declared and declared.moves):
            return (
                "fields"
                if has_space and not key[1] and not has_time and name != "x"
                else "functions"
            )
        if varies and (name, bool(key[1])) in self._moving and key != ("x", 0):
            return "fields" if has_space and not key[1] else "functions"
        return "reals"

    def _entries(self, key: Key) -> list[str]:
        """A family has the members that the formulas reach, without those that are defined."""
        name = key[0].replace("_", "")
        if not key[1]:
            return [name]
        heads = [case.head for case in self._cases if case.key == key]
        if any(map(_is_general, heads)) or (heads and key[1] > 1):
            return []
        members = [node for node in self._nodes if isinstance(node, Name) and key_of(node) == key]
        values = {value for each in members for value in self._values(each)}
        if any(map(_is_general, members)):
            values |= set(range(1, self._n + 1))
            if self._is_shifted():
                values |= set(range(1 - _MARGIN, 2 * self._n + _MARGIN + 1))
        defined = {value for head in heads for value in self._values(head)}
        if defined and any(map(_is_general, members)):
            low = max((each for each in defined if each <= 0), default=min(values) - 1)
            high = min((each for each in defined if each >= self._n), default=max(values) + 1)
            values = {each for each in values if low < each < high}
        elif not defined:
            values |= set(range(min(1, *values), max(values))) if values else {1}
        return [f"{name}[{', '.join([run] * key[1])}]" for run in _runs(values - defined, self._n)]

    def _values(self, name: Name) -> Iterator[int]:
        for form in map(Linear.of, name.indices):
            if form is not None and set(form.slopes) <= {"N"}:
                yield int(form.constant + form.slopes.get("N", 0) * self._n)

    def _is_shifted(self) -> bool:
        """Whether an index may leave 1..N. If a sum has no limits, it is taken not to."""
        ranges = [node for node in self._nodes if isinstance(node, syntax.Range)]
        indices = [at for node in self._nodes if _is_general(node) for at in node.indices]  # type: ignore[attr-defined]
        is_plain = all(isinstance(at, Name | syntax.Number) for at in indices)
        return not is_plain or any(
            show(span.low) != "1" or not isinstance(span.high, Name) for span in ranges
        )

    def _is_applied(self, name: str) -> bool:
        return name in self._reader.names.applied or (name, 0) in self._reader.bracketed

    def _matrix_size(self) -> int:
        return next((len(node.rows) for node in self._nodes if isinstance(node, syntax.Matrix)), 0)


def _is_general(node: Node) -> bool:
    """Whether this is a name with an index other than N and numbers."""
    letters = (
        (n for at in node.indices for n in syntax.free_names(at)) if isinstance(node, Name) else ()
    )
    return any(letter.name != "N" for letter in letters)


def _integers(node: Node) -> Iterator[Name]:
    """The letters that must be integers here."""
    parts: Sequence[Node] = ()
    match node:
        case Name(_, indices):
            parts = indices
        case syntax.Range() | syntax.Interval() | syntax.Subsets():
            parts = syntax.children(node)
        case Call(Name(function), arguments) if function in _ON_INTEGERS:
            parts = arguments[function == "entry" :]
        case syntax.Power(_, exponent):
            yield from (name for name in syntax.free_names(exponent) if name.name in "jkn")
    for part in parts:
        yield from (name for name in syntax.free_names(part) if not name.indices)


def _runs(values: Collection[int], n: int) -> Iterator[str]:
    for low in sorted(value for value in values if value - 1 not in values):
        high = next(value for value in sorted(values) if value >= low and value + 1 not in values)
        yield f"{low}..{'N' if high == n else high}"
