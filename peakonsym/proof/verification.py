"""Choose the method that checks a closed form, and run it under limits."""

from peakonsym.equations.train import Train
from peakonsym.proof.expand import prove_by_expansion
from peakonsym.proof.verdict import Verdict


def check_train(train: Train) -> Verdict:
    """The best verdict within reach, for an export's header. It runs in this process."""
    return prove_by_expansion(train)
