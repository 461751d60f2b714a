"""What `verify` is asked to check, and the call that checks it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from peakonsym._errors import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.record import Equation
from peakonsym.equations.selection import make_train, require_feature
from peakonsym.equations.train import Train

EVERY = "all"
MAX_N = {"lemmas": 10_000, "expand": 30, "sampled": 500}
EXPAND_LAYOUTS_UP_TO = 7  # past this, the proof for every layout is the quicker one


@dataclass(frozen=True)
class Goal:
    """The closed form of one train; with no train, that of every N or of every layout."""

    equation: Equation
    train: Train | None
    method: str = "lemmas"
    every_layout: bool = False
    characteristics: bool = False
    seed: int | None = None

    @property
    def name(self) -> str:
        if self.train is None:
            subject = self.equation.name + (", every layout" if self.every_layout else "")
        else:
            subject = self.train.name
        return subject + (", characteristics" if self.characteristics else "")

    @property
    def n(self) -> int | str:
        return EVERY if self.train is None else self.train.n

    @property
    def general(self) -> "Goal | None":
        """The goal for every N from which this one is to follow, if there is one."""
        train = self.train
        if train is None:
            return self
        if self.method != "lemmas" or train.multiplicities or train.antiresonant:
            return None
        if not train.is_generic and train.n <= EXPAND_LAYOUTS_UP_TO:
            return None
        return Goal(self.equation, None, "lemmas", not train.is_generic, self.characteristics)


def make_goals(
    equation: str | Equation,
    sizes: Iterable[int | str | None],
    *,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: int = False,
    characteristics: bool = False,
    method: str = "lemmas",
    sampled: bool = False,
    seed: int | None = None,
) -> list[Goal]:
    """One goal for each size. None stands for the size that the family gives, or else every N."""
    equation = find_equation(equation)
    method = _check_method(method, sampled, seed, characteristics)
    if characteristics:
        require_feature(equation, "characteristics", "has_characteristics")
    every_layout = isinstance(layout, str) and layout.strip().lower() == EVERY
    if every_layout:
        require_feature(equation, "a layout", "has_layouts")
    special = multiplicities is not None or antiresonant
    goals = []
    for size in sizes:
        every_n = isinstance(size, str) and size.strip().lower() == EVERY
        if every_layout or every_n or (size is None and layout is None and not special):
            if special or (layout is not None and not every_layout):
                raise InputError("this family has no proof for every N: give one size")
            if not (every_n or size is None):
                raise InputError("the layout `all` covers every N, so leave N out")
            if method != "lemmas":
                raise InputError(f"the method `{method}` checks one N at a time: give N")
            goals.append(Goal(equation, None, method, every_layout, characteristics))
            continue
        train = make_train(
            equation,
            size,  # type: ignore[arg-type]  # any other text is refused there
            layout=layout,
            multiplicities=multiplicities,
            antiresonant=antiresonant,
            limit=MAX_N["expand" if special and not sampled else method],
        )
        goals.append(Goal(equation, train, method, False, characteristics, seed))
    if not goals:
        raise InputError("the range of N is empty")
    return goals


def _check_method(method: str, sampled: bool, seed: int | None, characteristics: bool) -> str:
    if method not in ("lemmas", "expand"):
        raise InputError(f"unknown method {method!r}; the known ones are lemmas and expand")
    if sampled and method == "expand":
        raise InputError("sampling is not a proof: choose it or the method `expand`, not both")
    if sampled and characteristics:
        raise InputError("characteristics are proved for every N, and are not sampled")
    if seed is not None and not sampled:
        raise InputError("a seed is for sampling only")
    if seed is not None and not (isinstance(seed, int) and seed >= 0):
        raise InputError(f"the seed must be an integer, 0 or more, not {seed!r}")
    return "sampled" if sampled else method
