import subprocess

import pytest


@pytest.fixture
def typeset(tmp_path, require_tool):
    """Compile a document, and give pdflatex's log."""
    require_tool("pdflatex")

    def run(document):
        (tmp_path / "paper.tex").write_text(document, encoding="ascii")
        command = ["pdflatex", "-interaction=batchmode", "-draftmode", "paper.tex"]
        code = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode
        log = (tmp_path / "paper.log").read_text(encoding="latin-1")
        assert code == 0, log[-2000:]
        return log

    return run
