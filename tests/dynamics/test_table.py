from fractions import Fraction

import numpy as np
import pytest

from peakonsym import InputError, evolve
from peakonsym.dynamics.inputs.table import read_table

EXPECTED = ([-5, Fraction(13, 4)], [1, Fraction(7, 10)], None)


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8"):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        table = read_table(tmp_path / "data.csv")
        return table.x, table.m, table.components

    return run


@pytest.mark.parametrize(
    "text",
    [
        "x,m\n-5,1\n3.25,0.7\n",
        "M;X\r\n1;−5\r\n;\r\n0,7;3,25",
        "x\tm\tnote\n-5\t1\tthe fast one\n\n3,25\t0,7\n",
        "  x     m\n -5     1\n 3.25   7/10\n",
        "Two peakons, x and m as measured\n\nx, m\n-5, 1\n3.25, .7\n",
        '"x","m",\n"-5","1",\n"3,25","0,7",\n',
        ",x,m\n0,-5.0,1.0\n1,3.25,0.7\n",
        "sep=;\nx;m\n-5;1\n3.25;7e-1\n",
        "-5 1\n3,25 0,7\n",
        "# p q\n1 -5\n0.7 3.25\n",
        "Amplitude (m/s),Position [m]\n1,-5\n0.7,3.25\n",
        "p,x,m\n9,-5,1\n9,3.25,0.7\n",
        "# the data of the second figure\n-5 1\n3.25 0.7\n",
        'label,x,m\n"the fast\none, 5"" wide",-5,1\n"slow\r\n\r\n1,2",3.25,0.7\n',
        '# a stray " quote\nx,m,note\n-5,1,5" wide\n3.25,0.7,"fine"\n',
        "x,m\n-sqrt(25),1\n3.25,0.7\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_reads_the_same_however_it_was_saved(read, text, encoding):
    assert read(text, encoding) == EXPECTED


@pytest.mark.parametrize(
    "options", [{}, {"header": "x m"}, {"header": "x m", "delimiter": ","}, {"header": "x,m"}]
)
def test_numpy_savetxt_is_read(tmp_path, options):
    np.savetxt(tmp_path / "data.txt", [[-5, 1], [3.25, 0.5]], **options)
    table = read_table(tmp_path / "data.txt")
    assert (table.x, table.m, table.components) == ([-5, 3.25], [1, 0.5], None)


@pytest.mark.parametrize("name", ["s", "S", "s (m/s)", "s_0", "Shock strength"])
def test_shock_strengths_are_read_or_earn_a_warning(tmp_path, name):
    (path := tmp_path / "data.csv").write_text(f"x;{name};m\n2;0,2;0,3\n-2;0,5;1\n")
    assert evolve("dp", data=path, shocks=True).shock_strengths(0).tolist() == [0.5, 0.2]
    with pytest.warns(RuntimeWarning, match="the column s is not used.*--shocks"):
        assert not evolve("dp", data=path).shock_strengths(0).any()
    with pytest.raises(InputError, match="leave out --s"):
        evolve("dp", data=path, s=[1, 1])


def test_only_columns_with_a_meaning_earn_a_warning(tmp_path):
    (path := tmp_path / "data.csv").write_text("label,t,x,p,m,s,x (old)\nfast,3,0,9,1,text,4\n")
    named = [text.split("the column ")[1].split()[0] for text in read_table(path).warnings]
    assert named == ["t", "p", "s"]
    with pytest.raises(InputError, match="line 2: s is 'text'"):
        read_table(path, shocks=True)


def test_components_keep_the_order_of_the_rows(read):
    assert read("Component;x;m\nV;2;1\nu;1;1\n")[2] == "vu"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,m\n", "no rows"),
        ("# mass place\n1 2\n", "line 1: the header '# mass place' does not say"),
        ("# p y\n# saved by the second script\n1 2\n", "line 1: the header"),
        ("a,b\n1,2\n", "line 1: the columns are ambiguous"),
        ("name,x,m\na,1,1\nb,2,1\nTotal,3,2\n", "line 4 is labelled 'Total'"),
        ("x;m;\n1;1;\nSumme:;1;\n", "line 3 is labelled 'Summe:'"),
        ('name,x,m\n"a\nb",1,1\nc,2,?\n', "line 4: m is"),
        ("x,m\n1,1\n#DIV/0!,2\n", "line 3: x is '#DIV/0!'"),
        ("x,m\n1,nan\n", "line 2: m is 'nan'"),
        ("x,m\n1,1\n2,\n", "line 3: m is ''"),
        ("x,m\n1,1\n2\n", "line 3 has 1 cells"),
        ("x,m\n1,1e999999999\n", "not a finite number"),
        ("x,m\n1,5,2,5\n", "line 2 has 4 cells.*semicolons"),
        ("x,m\n1,1\n2,1\n1.0,3\n", "lines 2 and 4 coincide"),
        ('x,m\n"1,234",0.5\n', "line 2: x = 1,234 is ambiguous"),
        ("x;m\n1.234;0,5\n", "line 2: x = 1.234 is ambiguous"),
        ("1 2 3\n4 5 6\n", "line 1: the columns are ambiguous"),
        ("x,m,x\n1,2,3\n", "two columns are called x"),
        ("1,2\nx,m\n3,4\n", "line 1 has numbers above the header"),
        ("x,m\n1,2\nx,m\n3,4\n", "line 3: x is 'x'"),
        ("x,m,component\n1,2,w\n", "line 2: the component is 'w'"),
        ("x,m\n" + "1,1\n" * 1001, "limit of 1000 rows"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_table_names_the_cause_and_the_row(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
