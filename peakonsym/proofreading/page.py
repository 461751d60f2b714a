"""One HTML page, which needs no network: each display as written, beside it as read."""

from collections import Counter
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from peakonsym.language.typesetting import typeset_briefly
from peakonsym.proofreading.drafts import latex_of
from peakonsym.proofreading.findings import STATUSES, Examined
from peakonsym.proofreading.mathml import mathml, rows
from peakonsym.proofreading.passages import Paper, Passage
from peakonsym.proofreading.summary import failure

_ONE_ROW = ("equation", "displaymath", "text", "unknown")


def page(paper: Paper, examined: Sequence[Examined]) -> str:
    environment = Environment(
        loader=PackageLoader(__name__.rpartition(".")[0], "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "math": lambda latex: Markup(mathml(latex)),
        "as_written": _as_written,
        "typeset": typeset_briefly,
        "failure": failure,
    }
    counts = Counter(each.finding.status for each in examined)
    return environment.get_template("page.html.jinja").render(
        paper=paper,
        examined=examined,
        suspects=[each for each in examined if each.finding.status == "suspect"],
        counts=[(status, counts[status]) for status in STATUSES],
    )


def _as_written(passage: Passage) -> Markup:
    """With the author's macros expanded."""
    found = passage.written.found
    if not found.tokens:
        return Markup("<code>{}</code>").format(found.place.text)
    latex = latex_of(found.tokens)
    latex = latex if found.environment in _ONE_ROW else rows(latex)
    return Markup(mathml(latex, passage.is_display))
