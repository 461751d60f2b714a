"""The inverse spectral method for one train, from the transfer matrices to the verdict."""

from functools import cached_property

from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym.equations.train import Train
from peakonsym.inverse.findings import Findings
from peakonsym.inverse.method.leftmost import solve_leftmost
from peakonsym.inverse.method.problems import pose_problems
from peakonsym.inverse.method.recovery import check_readings
from peakonsym.inverse.method.solving import free_systems, solve
from peakonsym.inverse.method.stages import Stage
from peakonsym.inverse.method.transfer import multiply_out
from peakonsym.inverse.method.weyl import find_rate, find_weyl_functions
from peakonsym.inverse.method.witness import check_witness, prime_values
from peakonsym.inverse.narrative import narrate
from peakonsym.inverse.steps import Step
from peakonsym.proof.verdict import Verdict
from peakonsym.proof.verification import check_train
from peakonsym.proof.workers.child import finished

MAX_N = 7


class Derived(Findings):
    """The findings, with their account in words, which is written when it is first asked for."""

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return narrate(self)


def derive_train(train: Train) -> Derived:
    """Derive the train's closed form, or raise `RefutedError` naming the step that fails."""
    check_derivable(train)
    transfer = multiply_out(train)
    finished(str(Stage.TRANSFER))

    functions = find_weyl_functions(transfer)
    rate = find_rate(train.equation)
    finished(str(Stage.WEYL))

    problems = pose_problems(transfer, functions)
    moments, systems = free_systems(transfer, functions, problems)
    finished(str(Stage.APPROXIMATION))

    check_readings(transfer, problems)
    leftmost = solve_leftmost(transfer, functions)
    check_witness(transfer, functions, problems, leftmost, prime_values(train))
    solved = solve(transfer, moments, systems, leftmost)
    if solved.differing:  # look for a counterexample at a less special point
        check_witness(transfer, functions, problems, leftmost, prime_values(train, start=1000))
        raise UndecidedError(f"site {solved.differing[0]} could not be proved to be as stated")
    finished(str(Stage.SOLUTION))

    return Derived(transfer, functions, rate, problems, leftmost, solved, _substitute(train))


def check_derivable(train: Train) -> None:
    if not train.is_generic:
        raise InputError(
            f"{train.options} has no derivation: it needs simple eigenvalues and interlacing sites"
        )
    if train.n > MAX_N:
        raise InputError(f"N = {train.n} is past the limit of {MAX_N} for a derivation")


def _substitute(train: Train) -> Verdict:
    verdict = check_train(train)
    if verdict.verdict == "refuted":
        raise RefutedError(f"the closed form does not solve the ODEs: {verdict}")
    return verdict
