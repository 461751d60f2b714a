"""What reading a file gives: claims, each with all that is needed to decide it."""

from dataclasses import dataclass, field

from peakonsym.language.places import Location
from peakonsym.language.printing import show
from peakonsym.language.settings import Setting
from peakonsym.language.syntax import Call, Name, Node, Range, Relation, call

Key = tuple[str, int]  # a name and its number of indices: `a` and `a[k]` are unrelated


def key_of(name: Name) -> Key:
    return name.name, len(name.indices)


@dataclass(frozen=True)
class Definition:
    """One case of a name: `head(arguments) := body for ranges`.

    `variables` has, for each index of the head, the variable that it binds, or "" for none.
    In a manuscript a case overrides no other: where two have values, these must agree. There,
    `domain` has the scope's ranges of the variables, outside which nothing is stated.

    With a positive `order` it is an ODE: the body is that derivative of a declared function.
    For a field, `in_x` of those differentiations are in x, and the rest in t.
    `conditions` compare indices, and limit the case as its ranges do.
    """

    head: Name
    variables: tuple[str, ...]
    arguments: tuple[str, ...]
    body: Node
    ranges: tuple[Range, ...]
    location: Location
    domain: tuple[Range, ...] | None = None
    order: int = 0
    conditions: tuple[Relation, ...] = ()
    in_x: int = 0

    @property
    def key(self) -> Key:
        return key_of(self.head)

    @property
    def generality(self) -> int:
        return sum(map(bool, self.variables))

    @property
    def text(self) -> str:
        arguments = tuple(map(Name, self.arguments))
        left: Node = Call(self.head, arguments) if arguments else self.head
        for at in range(self.order):
            left = call("dx" if at < self.in_x else "dt", left)
        return show(Relation((left, self.body), self.ranges, True, conditions=self.conditions))


@dataclass(frozen=True)
class Assumption:
    """A chain of inequalities that is taken as given. `text` is how a verdict lists it."""

    statement: Relation
    location: Location
    text: str


@dataclass(frozen=True)
class Claim:
    """`statement` has two sides and one sign, or else the one side `solves(X, M)`.

    `definitions` are the definitions and ODEs that the statement or an assumption can reach.
    `earlier` has claims from above it, which a proof for every N may prove again and then use.
    """

    name: str
    statement: Relation
    setting: Setting
    definitions: tuple[Definition, ...]
    location: Location
    assumptions: tuple[Assumption, ...] = ()
    earlier: tuple["Claim", ...] = field(default=(), compare=False, repr=False)

    @property
    def solves(self) -> Call | None:
        first, *rest = self.statement.sides
        return first if isinstance(first, Call) and not rest else None


@dataclass(frozen=True)
class Repair:
    """A small change after which a refuted formula is proved.

    `words` completes the sentence "It holds if ...", and the formula is then as in `latex`, or in
    `plain`.
    """

    words: str
    latex: str
    plain: str
