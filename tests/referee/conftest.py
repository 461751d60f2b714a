import pytest

from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.referee.examination import examine


@pytest.fixture
def opinions():
    """The referee's opinion of each claim in a file whose lines are joined by semicolons."""

    def of(text):
        document = read_claims(text.replace("; ", "\n"))
        assert not document.errors, [*map(str, document.errors)]
        return [examine(claim, claim.setting.sizes[0]) for claim in document.claims]

    return of
