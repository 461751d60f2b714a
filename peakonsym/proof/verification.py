"""Check closed forms by the method that each goal asks for, under limits."""

import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import lru_cache

from peakonsym.equations.train import Train
from peakonsym.proof import every_n, expand, sampling
from peakonsym.proof.every_n.solutions import with_order
from peakonsym.proof.requests import EXPAND_LAYOUTS_UP_TO, MAX_N, Goal, make_goals
from peakonsym.proof.verdict import Verdict, exit_code
from peakonsym.proof.workers.pool import Budget, Job, Progress, Stopped, run_jobs

PROVE_DEGENERATE_UP_TO = 4  # past this, an export of a degenerate spectrum is only sampled
_STANDS_STILL = "with one component only, every site stands still"
EXPORT_SEED = 0  # fixed, so that exports are the same on each run


def verify(
    equation: str,
    n: int | str | range | None = None,
    *,
    layout: str | None = None,
    multiplicities: Sequence[int] | None = None,
    antiresonant: int = False,
    characteristics: bool = False,
    method: str = "lemmas",
    sampled: bool = False,
    seed: int | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Verdict:
    """Substitute the closed form into the peakon ODEs, exactly.

    `n` is a number of sites, "all" (the default), or a range, which gets the verdict of its worst
    member. `method` is "lemmas", by which one N follows from the proof for every N, or "expand".
    `antiresonant` is the number of pairs of eigenvalues that add up to 0, or True for one pair.
    `timeout` is in seconds and `memory` in GB. The work runs in child processes, on `executor` if
    one is given.

    >>> verify("dp", 3).verdict
    'proved'
    """
    goals = make_goals(
        equation,
        n if isinstance(n, range) else [n],
        layout=layout,
        multiplicities=multiplicities,
        antiresonant=antiresonant,
        characteristics=characteristics,
        method=method,
        sampled=sampled,
        seed=seed,
    )
    verdicts = verify_goals(goals, Budget(timeout, memory, jobs), executor=executor)
    return _worst(verdicts) if isinstance(n, range) else verdicts[0]


def verify_goals(
    goals: Sequence[Goal],
    limits: Budget,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> list[Verdict]:
    """One verdict for each goal. Goals that follow from the same proof for every N share it."""
    start = time.monotonic()

    def run(wanted: Sequence[Goal], limits: Budget) -> dict[Goal, Verdict | Stopped]:
        distinct = list(dict.fromkeys(wanted))
        work = [Job(goal.name, settle, (goal,)) for goal in distinct]
        return dict(zip(distinct, run_jobs(work, limits, progress, executor), strict=True))

    results = run([goal.general or goal for goal in goals], limits)
    # If the proof for every N fails, one N may still be right: substitution decides.
    retries = {
        goal: replace(goal, method="expand")
        for goal in goals
        if goal.train and goal.general and goal.train.n <= MAX_N["expand"]
        if isinstance(general := results[goal.general], Verdict) and not general
    }
    left = limits.timeout and limits.timeout - (time.monotonic() - start)
    if retries and (left is None or left > 0):
        results |= run(list(retries.values()), replace(limits, timeout=left))
    return [
        _conclude(goal, results.get(retries.get(goal, goal), results.get(goal.general or goal)))
        for goal in goals
    ]


def settle(goal: Goal) -> Verdict:
    """Check one goal in this process, and not by way of a more general one."""
    if (train := goal.train) is not None:
        if goal.method == "sampled":
            return sampling.sample_solution(train, goal.seed)
        if goal.characteristics:
            return expand.prove_characteristics_by_expansion(train)
        verdict = expand.prove_by_expansion(train)
        if goal.method == "lemmas" and not (train.multiplicities or train.antiresonant):
            has_layouts = goal.equation.has_layouts
            verdict = with_order(verdict, goal.equation, train.groups if has_layouts else "usual")
        return verdict
    if goal.characteristics:
        verdict = every_n.prove_characteristics(goal.equation)
    elif goal.every_layout:
        verdict = every_n.prove_every_layout(goal.equation)
    else:
        verdict = every_n.prove_every_n(goal.equation)
    if not verdict and (example := sampling.find_counterexample(goal.equation)):
        return replace(verdict, verdict="refuted", counterexample=example, reason="")
    return verdict


@lru_cache(maxsize=64)
def check_train(train: Train) -> Verdict:
    """The best verdict within reach, for an export's header. It runs in this process."""
    goal = Goal(train.equation, train)
    if (train.multiplicities or train.antiresonant) and train.n > PROVE_DEGENERATE_UP_TO:
        return sampling.sample_solution(train, EXPORT_SEED)
    if goal.general is not None:
        verdict = settle(goal.general)
        if verdict or train.n > EXPAND_LAYOUTS_UP_TO:
            return _conclude(goal, verdict)
    return _conclude(goal, settle(goal))


def _conclude(goal: Goal, result: Verdict | Stopped | None) -> Verdict:
    """Name the result after the goal. A refutation at another N says nothing about this one."""
    blank = Verdict(name=goal.name, equation=goal.equation.name, n=goal.n, verdict="undecided")
    if not isinstance(result, Verdict):
        return replace(blank, reason=str(result))
    verdict = replace(result, name=goal.name, n=goal.n)
    if goal.train is None:
        return verdict
    if result.n != goal.n:
        if not result:
            return replace(blank, reason=f"the proof for every N failed. {result}")
        verdict = replace(verdict, rests_on=("the proof for every N", *result.rests_on))
    if verdict and goal.train.stands_still:
        verdict = replace(verdict, reason=f"{_STANDS_STILL}\n{verdict.reason}".strip())
    return verdict


def _worst(verdicts: Sequence[Verdict]) -> Verdict:
    """The first of the worst verdicts. If all passed, one verdict for the whole range."""
    if code := exit_code(verdicts):
        worst = next(verdict for verdict in verdicts if exit_code([verdict]) == code)
        passed = [str(verdict.n) for verdict in verdicts if not exit_code([verdict])]
        note = f"passed for N = {', '.join(passed)}" if passed else ""
        return replace(worst, reason=f"{worst.reason}\n{note}".strip())
    # The bound for the range is the weakest of its members'.
    weakest = max(verdicts, key=lambda one: one.sampling.error_bound_log2 if one.sampling else 0)
    return replace(
        weakest,
        name=str(weakest.equation),
        n=", ".join(str(verdict.n) for verdict in verdicts),
        rests_on=tuple(dict.fromkeys(step for verdict in verdicts for step in verdict.rests_on)),
    )
