"""The annotated copy and the page, for manuscripts that are awkward to annotate or to show."""

import re
import subprocess
from html.parser import HTMLParser

import pytest

from peakonsym.claims.latex.document.manuscript import read_latex
from peakonsym.claims.running.checker import check_documents
from peakonsym.proofreading.annotation import annotated
from peakonsym.proofreading.page import page

HOSTILE = r"""\usepackage{amsmath}
\[ p + p = 2p \label{<script>alert(1)</script>} \]
\[ p \text{<img src=x onerror=alert(1)> &#x3C;b>} = \href{javascript:alert(1)}{q} \]
\[ \frac{ = </math><script>alert(1)</script> \]
"""


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))


def test_an_author_s_text_never_becomes_markup(examine, tmp_path):
    (tmp_path / "<b>.tex").write_text(HOSTILE)
    tags = Tags(page(*examine(tmp_path / "<b>.tex"))).found
    assert {"script", "img", "b"}.isdisjoint(tag for tag, _ in tags)
    assert all(each.get("href", "#").startswith("#") for _, each in tags)
    assert [tag for tag, _ in tags].count("article") == 3


def test_displays_in_one_line_and_in_an_included_file_are_annotated(examine, tmp_path):
    (tmp_path / "part.tex").write_text("Let $$ S = p + 1 . $$ Then $$ S^2 = p^2 + 2p + 1 $$ too.\n")
    text = (
        "% peakonsym: ch N=2\nFirst \\input{part} and so \\[ S - 1 = 2 p . \\] % a remark\nEnd.\n"
    )
    (tmp_path / "main.tex").write_text(text)
    copy = annotated(*examine(tmp_path / "main.tex"))
    report = check_documents([read_latex(copy)])
    assert [each.status for each in report.displays] == ["hypothesis", "proved", "refuted"]
    assert "\n\n" not in copy and "% a remark" in copy and "ch N=2" not in copy


@pytest.mark.slow
def test_a_browser_lays_out_the_mathematics(examine, tmp_path, require_tool):
    require_tool("chromium")
    (tmp_path / "a.tex").write_text(r"\[ \frac{p}{2} + \frac{p}{2} = p \]" + HOSTILE)
    probe = """<script>const [top_, bottom] = [...document.querySelector('mfrac').children]
        .map(part => part.getBoundingClientRect());
        document.title = `stacked ${top_.bottom <= bottom.top} wide ${
        document.documentElement.scrollWidth > innerWidth}`</script>"""
    text = re.sub("<meta http-equiv[^>]*>", "", page(*examine(tmp_path / "a.tex")))
    (tmp_path / "a.html").write_text(text + probe)
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    command = ["chromium", *options, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    shown = subprocess.run(
        [*command, (tmp_path / "a.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
        check=True,
    )
    assert "<title>stacked true wide false</title>" in shown.stdout
