"""What the layout of the package promises to a reader, checked on its source."""

import ast
import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from peakonsym.proof.conclusion import Proof, proved, vetoed
from peakonsym.proof.verdict import Verdict

PACKAGE = Path(__file__).parents[1] / "peakonsym"
PAGE = PACKAGE.parent / "docs" / "trusted-code.md"
BLANK = Verdict(name="a claim", equation=None, n=2, verdict="undecided", conditions=("p > 0",))


@pytest.fixture(scope="module")
def nodes():
    """All the nodes of each source file, by its path in the package."""
    return {
        path.relative_to(PACKAGE).as_posix(): [*ast.walk(ast.parse(path.read_text("utf-8")))]
        for path in sorted(PACKAGE.rglob("*.py"))
    }


def imported(node):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return []


def circle_in(nodes):
    """The modules on one circle of imports, if there is one. Late and typing imports count."""
    names = {
        "peakonsym." + path.removesuffix(".py").removesuffix("/__init__").replace("/", "."): inside
        for path, inside in nodes.items()
    }
    graph = {
        module: {
            name if name in names else name.rpartition(".")[0]
            for node in inside
            for name in imported(node)
        }
        - {module}
        for module, inside in names.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_imports_form_a_circle(nodes):
    assert circle_in(nodes) is None
    late = ast.parse("def f():\n    from peakonsym.proof import conclusion")
    assert circle_in({**nodes, "proof/verdict.py": [*ast.walk(late)]})


def test_each_class_name_has_one_meaning(nodes):
    homes = defaultdict(list)
    for path, inside in nodes.items():
        for node in inside:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path)
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_folder_is_too_long_to_survey(nodes):
    sizes = Counter(Path(path).parent for path in nodes if not path.endswith("__init__.py"))
    assert {folder: size for folder, size in sizes.items() if size > 22} == {}


def writes_proved(node):
    """Whether the word is the value of a keyword or of a key that is named "verdict"."""
    if isinstance(node, ast.keyword):
        values = [node.value] * (node.arg == "verdict")
    elif isinstance(node, ast.Dict):
        pairs = zip(node.keys, node.values, strict=True)
        values = [value for key, value in pairs if getattr(key, "value", None) == "verdict"]
    else:
        return False
    return any(getattr(part, "value", 0) == "proved" for one in values for part in ast.walk(one))


def test_one_module_writes_proved(nodes):
    writers = {path for path, inside in nodes.items() if any(map(writes_proved, inside))}
    assert writers == {"proof/conclusion.py"}


def reads_a_message(node):
    """Whether some text is sought in an error, or in the reason of a verdict."""
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
        text = node.comparators[0]
    elif isinstance(node, ast.Attribute) and node.attr in ("startswith", "endswith"):
        text = node.value
    else:
        return False
    if isinstance(text, ast.Call):
        return ast.unparse(text) == "str(error)"
    return getattr(text, "attr", "") in ("reason", "message")


def test_no_decision_rests_on_the_wording_of_a_message(nodes):
    readers = {path for path, inside in nodes.items() if any(map(reads_a_message, inside))}
    assert readers == {"export/manifest.py"}  # it adds a hint to a message of the TOML library


def trusted_rows():
    rows = re.findall(r"^\| (`.+?`) \|.*\| ([\d,]+) \|$", PAGE.read_text("utf-8"), re.MULTILINE)
    return [(re.findall("`(.+?)`", paths), int(size.replace(",", ""))) for paths, size in rows]


def files_under(name):
    if "*" in name:
        return [*PACKAGE.glob(name)]
    path = PACKAGE / name
    return [path] if path.is_file() else [*path.rglob("*.py"), *path.rglob("*.lark")]


def test_only_trusted_code_makes_records_of_proofs(nodes):
    trusted = {path for names, _ in trusted_rows() for name in names for path in files_under(name)}
    makers = {
        PACKAGE / path
        for path, inside in nodes.items()
        for node in inside
        if isinstance(node, ast.ClassDef) and "Proof" in map(ast.unparse, node.bases)
    }
    assert makers and makers <= trusted


def test_the_sizes_of_the_trusted_code_are_as_stated():
    assert trusted_rows()
    for names, stated in trusted_rows():
        assert all(map(files_under, names)), names
        files = [path for name in names for path in files_under(name)]
        size = sum(len(path.read_text("utf-8").splitlines()) for path in files)
        assert stated == pytest.approx(size, rel=0.25), names


@pytest.mark.parametrize("finished", [True, False])
def test_only_a_finished_proof_gives_proved(finished):
    proof = type("Given", (Proof,), {"is_finished": finished})()
    if not finished:
        with pytest.raises(AssertionError):
            proved(BLANK, proof, ["a step"])
        return
    verdict = proved(BLANK, proof, ["a step"], conditions=["p > 0", "q > 0"])
    assert verdict and verdict.conditions == ("p > 0", "q > 0")
    withdrawn = vetoed(verdict, ["1 is not 2"])
    assert not withdrawn and withdrawn.is_fault and withdrawn.details[-1] == "1 is not 2"
    with pytest.raises(AssertionError):
        proved(withdrawn, proof, ["a step"])
