"""What the referee adds to the processor time of `peakonsym check derivations`."""

import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from benchmarks import harness
from peakonsym.claims.running import refereeing
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.claims.running.input_files import read_paths
from peakonsym.language.records import Claim
from peakonsym.language.settings import Size
from peakonsym.referee.examination import Opinion, examine

DERIVATIONS = Path(__file__).parents[1] / "derivations"


def rows() -> Iterator[tuple[str, str, str]]:
    """All claims are decided in this process, so the start of the workers is not counted."""
    seconds, opinions = [], []

    def timed(claim: Claim, n: Size) -> Opinion:
        start = time.process_time()
        opinions.append(examine(claim, n))
        seconds.append(time.process_time() - start)
        return opinions[-1]

    start = time.process_time()
    with mock.patch.object(refereeing, "examine", timed):
        claims = [claim for document in read_paths([DERIVATIONS]) for claim in document.claims]
        verdicts = [decide_claim(each, n).verdict for each in claims for n in each.setting.sizes]
    rest = time.process_time() - start - sum(seconds)
    outcomes = Counter(opinion.outcome for opinion in opinions)
    yield f"read and decide, with {sum(map(bool, verdicts))} verdicts proved", f"{rest:.1f} s", ""
    yield (
        f"the referee: {', '.join(f'{count} {word}' for word, count in outcomes.items())}, "
        f"at {sum(opinion.points for opinion in opinions):,} points",
        f"{sum(seconds):.1f} s, {sum(seconds) / rest:.0%} more",
        "25% more",
    )


def main() -> None:
    harness.print_table("The referee", ("job", "processor time", "target"), rows())


if __name__ == "__main__":
    main()
