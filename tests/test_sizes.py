import pytest

from peakonsym import InputError
from peakonsym._sizes import read_sizes


@pytest.mark.parametrize(
    ("text", "sizes"),
    [("3", (3,)), ("2,4", (2, 4)), (" 5 .. 6, +2, 5 ", (2, 5, 6)), ("ALL ", ("all",))],
)
def test_sizes_are_read(text, sizes):
    assert read_sizes(text, 100) == sizes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0..2", "positive integer"),
        ("2,", "positive integer"),
        ("2, all", "positive integer"),
        ("4..2", "runs backward"),
        ("1..20000", "limit of 10000"),
        ("1..600, 2001..2600", "limit of 1000 values"),
        ("9" * 5000, "5000 digits"),
    ],
)
def test_bad_sizes_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_sizes(text, 10_000)


def test_verify_takes_a_list(cli):
    result = cli("verify", "ch", "-n", "2,4", "--method", "expand")
    headlines = [line for line in result.stdout.splitlines() if not line.startswith(" ")]
    assert headlines == ["proved: ch_2, N = 2", "proved: ch_4, N = 4"]
