"""What the words and the order of a text decide."""

import pytest

CH = r"Let $m = u - u_{xx}$ and consider \[ m_t + u m_x + 2 u_x m = 0 . \]"


def statuses(found):
    return " ".join(finding.status for finding in found)


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("Hence", "suspect"),
        ("Now consider", "given"),
        ("We have the Degasperis--Procesi equation", "given"),
    ],
)
def test_a_similar_equation_is_suspect_only_if_it_is_said_to_follow(findings, words, status):
    assert findings(rf"{CH} {words} \[ m_t + u m_x + 3 u_x m = 0 . \]")[1].status == status


def test_a_newer_equation_for_the_momentum_replaces_an_older_one_for_the_field(findings):
    text = r"""Consider \[ u_t - u_{xxt} + 3 u u_x = 2 u_x u_{xx} + u u_{xxx} . \]
        Now consider \[ m_t + (um)_x + 2 u_x m = 0, \qquad m = u - u_{xx} , \]
        which can be written \[ m_t + m_x u + 3 m u_x = 0 . \]"""
    assert [(each.status, each.uses) for each in findings(text)][2] == ("proved", (2,))


def test_a_letter_changes_its_meaning_between_sections(findings):
    text = r"""\section{A} Let \[ S = p + q . \] Then \[ S^2 - q^2 = p^2 + 2pq . \]
        \section{B} Let \[ S = p q . \] Then \[ S^2 = p^2 q^2 . \]"""
    found = findings(text)
    assert statuses(found) == "given proved given proved"
    assert (found[1].uses, found[3].uses) == ((1,), (2,))


def test_a_where_clause_serves_the_display_before_it(findings):
    assert statuses(findings(r"We have \[ R^2 + 2R + 1 = z^2 , \] where $R = z - 1$.")) == "proved"


def test_two_displays_do_not_prove_each_other(findings):
    text = r"Consider \[ u_t + u u_x = 0 \] with another form \[ u_t = - u_x u . \]"
    assert statuses(findings(text)) == "given proved"


def test_a_premise_that_makes_every_term_vanish_proves_nothing(findings):
    text = r"Let \[ u(x,t) = e^{x - t} , \] and $m = u - u_{xx}$. Hence \[ m_t + 7 u m_x = 0 . \]"
    assert findings(text)[1].status != "proved"


def test_a_result_is_not_proved_by_taking_it_as_a_definition(findings):
    text = r"Let \[ \dot q = f q . \] It follows that \[ q = p (p + 1) = p^2 + p . \]"
    assert findings(text)[1].status == "undecided"


def test_a_special_value_ends_with_its_example(findings):
    claim = r"Then \[ a p + p = 3 p . \]"
    text = rf"\begin{{example}} Let $a = 2$. {claim} \end{{example}} {claim}"
    assert statuses(findings(text)) == "proved undecided"


def test_a_point_of_evaluation_defines_nothing(findings):
    text = r"We evaluate at $z = z_1$. Then \[ z + z_1 = 2 z_1 . \]"
    assert statuses(findings(text)) != "proved"


def test_one_change_must_mend_a_whole_chain(findings):
    (found,) = findings(r"\[ (p + 1)^2 - 1 = p^2 + 3p = p (p + 2) \]")
    assert found.repair.words == "the 3 in 3*p is 2"


def test_an_unreadable_display_has_its_cause_and_stops_nothing_else(findings):
    first, second = findings(r"\[ 1/2p = q \] \[ p + p = 2p \]")
    assert (first.status, second.status) == ("unreadable", "proved")
    assert "ambiguous" in first.reason and "\n" not in first.reason


def test_a_recursion_with_no_start_holds_for_every_start(findings):
    text = r"Let \[ f_{k+1} = f_k + f_{k-1} . \] Then \[ f_{k+2} = 2 f_k %s f_{k-1} . \]"
    assert statuses(findings(text % "+")) == "given proved"
    assert statuses(findings(text % "-")) == "given suspect"


@pytest.mark.slow
def test_functions_of_other_variables_and_a_limit_in_the_text(findings):
    text = r"""Consider \[ w_{\xi\tau} = \sin w . \]
        Hence \[ (w_\xi^2)_\tau + 2 (\cos w)_\xi = 0 . \]
        We have \[ \frac{z}{z - 1} = 1 + O(1/z) \] as $z \to \infty$."""
    assert statuses(findings(text)) == "given proved proved"


def test_a_wavenumber_is_real_and_a_power_is_an_integer(findings):
    wave, power = findings(r"\[ \sinh 2kz = 2 \sinh(kz) \cosh(kz) \] \[ (-1)^{2n} = 1 \]")
    assert (wave.status, wave.n, power.status, power.n) == ("proved", None, "proved", 3)


AT_ONE = r"\[ (c + z)^2 = c + 2cz + z^2 . \]"


@pytest.mark.parametrize(
    ("premise", "change", "display"),
    [
        ("Let $c = 1$.", "Now let $c$ be arbitrary.", AT_ONE),
        ("Let $c = 1$.", r"Now let $c \ne 1$.", AT_ONE),
        ("Let $c = 1$.", "For $c = 2$", AT_ONE),
        ("Let $c = 1$.", "In general", AT_ONE),
        ("Let $c = 1$.", "Now let $z, c$ be arbitrary.", AT_ONE),
        (r"Let \[ c = 1 . \]", r"\section{Next}", AT_ONE),
        (r"\begin{example} Let $c = z$.", r"\end{example}", r"\[ (c + z)^2 = 4cz . \]"),
        (r"\begin{lemma} Suppose \[ c z = 1 . \]", r"\end{lemma}", r"\[ c^2 z = c . \]"),
        ("If $c = z$,", "we are done.", r"\[ (c + z)^2 = 4cz . \]"),
        (r"If \[ c = z , \]", "we are done.", r"\[ (c + z)^2 = 4cz . \]"),
        ("Let $z > 0$.", "Now suppose $z$ is negative.", r"\[ \sqrt{z^2} = z . \]"),
        ("Let $S = c + z$.", "Now let $S = c z$.", r"\[ S - c = z . \]"),
        (r"Consider \[ \dot y = y . \]", r"Consider \[ \dot y = 2y . \]", r"\[ \ddot y = y . \]"),
        ("Let $N = 2$.", "For general $N$", r"\[ \sum_{k=1}^N k^2 = 2N + 1 . \]"),
        ("", "Let $N = 2$.", r"\[ \sum_{k=1}^N k = 6 . \]"),
        (r"Let $S = \sum_{k=1}^N a_k$.", "Let $N = 3$.", r"\[ S - a_1 = a_2 . \]"),
    ],
)
def test_a_premise_ends_where_the_text_leaves_its_case(findings, premise, change, display):
    assert findings(f"{premise} we have {display}")[-1].status == "proved"
    assert findings(f"{premise} {change} we have {display}")[-1].status != "proved"


def test_a_misprint_that_is_carried_on_is_not_proved(findings):
    found = findings(r"We have \[ (a+b)^3 = a^3 + 7 . \] Hence \[ (a+b)^3 - a^3 = 7 . \]")
    assert statuses(found) == "undecided undecided"
    assert "follows if line 1 holds" in found[1].reason


def test_the_start_of_a_recursion_is_no_special_value(findings):
    text = r"Let $F_1 = 1$, and in general let \[ F_{k+1} = 2 F_k . \] Then \[ F_3 + 1 = 5 . \]"
    assert statuses(findings(text)) == "given proved"
