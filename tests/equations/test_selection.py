import pytest

from peakonsym import InputError
from peakonsym.equations import find_equation
from peakonsym.equations.selection import make_train


@pytest.mark.parametrize(
    ("name", "short"),
    [("CH", "ch"), ("camassa-holm", "ch"), ("Geng–Xue", "gx"), ("FORQ", "mch"), ("mCH", "mch")],
)
def test_equations_are_found_by_any_of_their_names(name, short):
    assert find_equation(name).name == short


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("kdv", 2), {}, "ch, dp, novikov, gx, mch"),
        (("ch", 0), {}, "positive integer"),
        (("ch", 2.5), {}, "positive integer"),
        (("ch", True), {}, "positive integer"),
        (("ch",), {}, "N is missing"),
        (("ch", 7), {"limit": 6}, "limit of 6"),
        (("gx", 1), {}, "N ≥ 2"),
        (("gx",), {"layout": "uwv"}, "letters u and v"),
        (("gx", 2), {"layout": "uvu"}, "3 sites"),
        (("ch",), {"layout": "uv"}, "only gx"),
        (("ch",), {"multiplicities": (2,)}, "only dp and novikov"),
        (("dp",), {"multiplicities": (2, 0)}, "a multiplicity"),
        (("novikov", 2), {"antiresonant": True}, "only dp"),
        (("dp", 1), {"antiresonant": True}, "N ≥ 2"),
    ],
)
def test_a_bad_choice_names_its_cause(arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        make_train(*arguments, **options)


@pytest.mark.parametrize("layout", ["u", "uv", "vu", "uuu", "uuvuvv", "vvuuvvu"])
def test_every_layout_has_two_parameters_for_each_site(layout):
    assert len(set(make_train("gx", layout=layout).symbols)) == 2 * len(layout)
