"""The manifest, and the folder that `peakonsym generate` keeps."""

import runpy

import pytest

import peakonsym as ps
from peakonsym import InputError
from peakonsym.export import folder
from peakonsym.export.manifest import find_manifest, read_manifest

SMALL = 'version = 1\n[[export]]\nequation = "ch"\nn = 2\n'


def manifest(tmp_path, text, name="peakonsym.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_manifest(find_manifest(tmp_path))


def test_an_entry_gives_every_combination(tmp_path):
    plan = manifest(tmp_path, '[[export]]\nequation = ["CH", "forq"]\nn = "1..2"\nexpand = true')
    stems = ["ch_1", "ch_2", "mch_1", "mch_2"]
    assert list(plan.files) == [stem + end for stem in stems for end in (".tex", ".py")]
    assert plan.files["ch_1.tex"].options.expand
    assert plan.folder == tmp_path / "generated"


def test_every_option_of_export_is_a_key(tmp_path):
    text = """
        [tool.peakonsym]
        folder = "paper/formulas"
        [[tool.peakonsym.export]]
        equation = "dp"
        n = 3
        output = "dp/three.tex"
        standalone = true
        expand = true
        characteristics = true
        derivation = true
        columns = 2
        prefix = "eq:"
        rename = { lambda = "ζ", a = "r" }
        [[tool.peakonsym.export]]
        equation = "gx"
        layout = ["uuv", "all"]
        format = "latex"
        [[tool.peakonsym.export]]
        equation = "dp"
        multiplicities = [2, 1]
        format = "python"
        [[tool.peakonsym.export]]
        equation = "dp"
        n = [2]
        antiresonant = true
        format = ["latex"]
    """
    files = manifest(tmp_path, text, "pyproject.toml").files
    names = "dp/three.tex gx_uuv.tex gx_all.tex dp_mult_2_1.py dp_antiresonant_2.tex"
    assert list(files) == names.split()
    assert " ".join(files["dp/three.tex"].options.arguments) == (
        "--standalone --expand --characteristics --derivation --columns 2 --prefix eq: "
        "--rename a:r,lambda:zeta"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SMALL + "expnad = true", "export 1: unknown key 'expnad'; did you mean expand?"),
        ("colour = 1\n" + SMALL, "unknown key 'colour'"),
        (SMALL.replace("version = 1", "version = 2"), "reads version 1"),
        (SMALL + 'expand = "yes"', "expand must be true or false"),
        (SMALL + "columns = 3", "columns must be 1 or 2"),
        (SMALL + 'format = "pdf"', "latex or python"),
        (SMALL + 'format = "python"\nexpand = true', "only to the format latex"),
        (SMALL + 'output = "../ch.tex"', "inside the project"),
        (SMALL + 'output = "/ch.tex"', "inside the project"),
        (SMALL + 'output = "ch.txt"', "must end in .tex"),
        ('folder = ".."\n' + SMALL, "inside the project"),
        ('folder = "."\n' + SMALL, "inside the project"),
        (SMALL.replace("n = 2", 'n = "1..2"\noutput = "a.tex"'), "gives several"),
        (SMALL.replace("n = 2", 'n = "3..1"'), "backward"),
        (SMALL.replace("n = 2", 'n = "1..999999999"'), "past the limit"),
        (SMALL.replace("n = 2", "n = [2.5]"), "n must be"),
        (SMALL.replace("n = 2", "n = 0"), "positive integer"),
        (SMALL.replace("n = 2", "n = [2, 2]"), "written twice"),
        (SMALL.replace("n = 2", ""), "N is missing"),
        (SMALL.replace('"ch"', '"kdv"'), "the known ones are"),
        (SMALL.replace('"ch"', "[1]"), "must be text"),
        (SMALL.replace("[[export]]", "[export]"), "double brackets"),
        (SMALL + 'rename = "\\lambda:\\zeta"', "without its backslash"),
        (SMALL + "n = 3", "not valid TOML"),
        ("", "nothing to generate"),
    ],
)
def test_a_bad_manifest_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=r"peakonsym\.toml") as error:
        manifest(tmp_path, text)
    assert cause in str(error.value)


def test_a_link_cannot_lead_out_of_the_project(tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "generated").symlink_to(tmp_path)
    with pytest.raises(InputError, match="through a link"):
        manifest(tmp_path / "project", SMALL)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_manifest_from_windows_reads_like_a_clean_one(tmp_path, encoding):
    path = tmp_path / "peakonsym.toml"
    path.write_bytes(("# Padé\n" + SMALL).replace("\n", "\r\n").encode(encoding))
    assert list(read_manifest(path).files) == ["ch_2.tex", "ch_2.py"]


def test_the_manifest_is_found_from_a_subfolder_and_is_unique(tmp_path):
    (tmp_path / ".git").mkdir()
    (tmp_path / "sections").mkdir()
    (tmp_path / "pyproject.toml").write_text("[project]\n")
    with pytest.raises(InputError, match="found no"):
        find_manifest(tmp_path / "sections")
    (tmp_path / "peakonsym.toml").write_text(SMALL)
    assert find_manifest(tmp_path / "sections") == tmp_path / "peakonsym.toml"
    (tmp_path / "pyproject.toml").write_text("[tool.peakonsym]\n")
    with pytest.raises(InputError, match="keep one"):
        find_manifest(tmp_path)


def texts(*names):
    return {name: folder.stamped(name, f"text of {name}\n") for name in names}


def test_stale_missing_and_extra_files_are_found(tmp_path):
    wanted = texts("a.tex", "b.py", "c.tex", "d/e.tex")
    folder.update(tmp_path, wanted)
    (tmp_path / "__pycache__").mkdir()
    (tmp_path / "__pycache__" / "b.pyc").write_bytes(b"\0")
    (tmp_path / "c.tex").write_bytes(wanted["c.tex"].replace("\n", "\r\n").encode())
    assert folder.differences(tmp_path, wanted) == []
    (tmp_path / "a.tex").write_text(wanted["a.tex"] + "%")
    (tmp_path / "b.py").unlink()
    (tmp_path / "d" / "notes").write_text("")
    found = [(each.kind, each.path.name) for each in folder.differences(tmp_path, wanted)]
    assert found == [("stale", "a.tex"), ("missing", "b.py"), ("extra", "notes")]


def test_only_untouched_generated_files_are_removed(tmp_path):
    before = texts("a.tex", "dropped.tex", "edited.tex")
    folder.update(tmp_path, before)
    (tmp_path / "copy.tex").write_text(before["a.tex"])
    (tmp_path / "edited.tex").write_text(before["edited.tex"] + "my own words")
    (tmp_path / "mine.tex").write_text("mine")
    done = {path.stem: action for action, path in folder.update(tmp_path, texts("a.tex"))}
    assert done == {"dropped": "removed", "copy": "kept", "edited": "kept", "mine": "kept"}
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["a", "copy", "edited", "mine"]


def test_an_authors_file_is_not_overwritten(tmp_path):
    (tmp_path / "b.tex").write_text("mine")
    with pytest.raises(InputError, match="not written by peakonsym"):
        folder.update(tmp_path, texts("a.tex", "b.tex"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.slow
def test_generate_then_check_under_another_hash_seed(tmp_path, cli):
    more = '[[export]]\nequation = "gx"\nlayout = "uuv"\nexpand = true\ncolumns = 2\n'
    (tmp_path / "peakonsym.toml").write_text(SMALL + more)
    assert cli("generate", PYTHONHASHSEED="1").returncode == 0
    stale = tmp_path / "generated" / "ch_2.tex"
    stale.write_text(changed := stale.read_text().replace("delta", "gamma"))
    result = cli("generate", "--check", PYTHONHASHSEED="2")
    assert (result.returncode, result.stdout) == (1, "stale: generated/ch_2.tex\n")
    assert stale.read_text() == changed


def test_a_general_formula_is_latex_by_default(tmp_path):
    plan = manifest(tmp_path, '[[export]]\nequation = "ch"\nn = [1, "N"]')
    assert list(plan.files) == ["ch_1.tex", "ch_1.py", "ch_N.tex"]


def test_a_name_cannot_be_a_file_and_a_folder(tmp_path):
    text = SMALL + 'output = "a.tex"\n[[export]]\nequation = "ch"\nn = 1\noutput = "a.tex/b.tex"'
    with pytest.raises(InputError, match="both a file and a folder"):
        manifest(tmp_path, text)


def test_code_in_every_language_is_a_choice_of_the_manifest(tmp_path):
    text = SMALL + 'format = ["python", "matlab", "c"]\nplain = true\nalpha = 0.5\n'
    text += '[[export]]\nequation = "dp"\nx = [-5, "ln(3)"]\nm = "1, 0.7"\noutput = "tests/two.m"'
    files = manifest(tmp_path, text).files
    assert list(files) == ["ch_2_plain.py", "ch_2.m", "ch_2.c", "tests/two.m"]
    assert files["ch_2.c"].command == "peakonsym export ch -n 2 --alpha 0.5 --format c -o ch_2.c"
    assert files["tests/two.m"].command == (
        "peakonsym export dp --x '-5,ln(3)' --m '1, 0.7' --format matlab -o two.m"
    )


@pytest.mark.slow
def test_shared_modules_give_what_those_that_stand_alone_do(tmp_path, cli):
    more = '[[export]]\nequation = "novikov"\nmultiplicities = [2]\noutput = "deep/er/novikov.py"\n'
    text = SMALL + 'format = ["python", "c"]\n' + more
    (tmp_path / "peakonsym.toml").write_text("shared = true\n" + text)
    assert cli("generate").returncode == 0
    assert folder.differences(tmp_path / "generated", {})[0].path.name == "_peakon_runtime.py"
    for name, choice in (("ch_2.py", {"n": 2}), ("deep/er/novikov.py", {"multiplicities": [2]})):
        path = tmp_path / "generated" / name
        assert len(path.read_text().splitlines()) < 150
        shared, alone = runpy.run_path(str(path)), {}
        exec(ps.solution(path.stem.removesuffix("_2"), **choice).to_python(), alone)
        parameters = {"lam": [1, 2], "a": [1, 3]} if "n" in choice else {"lam": [2], "a": [1, 3]}
        first, second = (each["amplitudes"]([0.5, 1e5], **parameters) for each in (shared, alone))
        assert first.tolist() == second.tolist()
    (tmp_path / "peakonsym.toml").write_text(text)
    assert "removed generated/_peakon_runtime.py" in cli("generate").stdout
    assert "_Wide" in (tmp_path / "generated" / "ch_2.py").read_text()
