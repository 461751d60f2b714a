"""Fill the templates for one train."""

import math
import textwrap
from functools import cache

import jinja2

from peakonsym._errors import RefutedError, UndecidedError
from peakonsym.equations.train import Train
from peakonsym.export.python.formulas import Formulas
from peakonsym.export.python.keywords import keywords
from peakonsym.export.python.printer import WIDTH, bracketed_list, source
from peakonsym.proof.verdict import Verdict

_TERMS_AT_ONCE = 2**16  # times × terms of one sum: half a megabyte, which stays in the cache
_PLAIN = str.maketrans({"–": "-", "−": "-"})


def to_python(train: Train, verdict: Verdict, command: str) -> str:
    """The text of a module that evaluates the train. `command` is what regenerates it."""
    if verdict.verdict not in ("proved", "sampled"):
        error = RefutedError if verdict.verdict == "refuted" else UndecidedError
        raise error(f"only checked formulas are exported, and the verdict is: {verdict}")
    widest = math.prod(math.comb(measure.size, measure.size // 2) for measure in train.measures)
    template = _environment().get_template("module.py.j2")
    return template.render(
        train=train,
        equation=train.equation,
        form=train.equation.closed_form,
        formulas=Formulas(train),
        constrained=train.equation.has_layouts and not train.stands_still,
        keywords=keywords(train),
        verdict=verdict,
        command=command,
        chunk=min(8192, max(32, _TERMS_AT_ONCE // widest)),
    )


def paragraph(text: str, indent: int = 0, hanging: int = 0) -> str:
    """Prose, wrapped and escaped for a docstring."""
    return textwrap.fill(
        "".join(_escaped(" ".join(text.split()).translate(_PLAIN))),
        WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + hanging),
        break_long_words=False,
        break_on_hyphens=False,
    )


def verbatim(text: str) -> str:
    """An indented line of a docstring, whose value holds exactly the text, however long."""
    lines = ["    "]
    for piece in _escaped(text):
        if len(lines[-1]) + len(piece) >= WIDTH:
            head, space, word = lines[-1].rpartition(" ")
            lines[-1:] = (
                [head + space, word] if head.strip() and len(word) < 40 else [lines[-1], ""]
            )
        lines[-1] += piece
    text = "\\\n".join(lines)
    return text[:-1] + r"\x20" if text.endswith(" ") else text


def _escaped(text: str) -> list[str]:
    """Each character as it is written inside a string literal, in ASCII."""
    return [r"\"" if letter == '"' else letter.encode("unicode_escape").decode() for letter in text]


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"paragraph": paragraph, "verbatim": verbatim, "source": source}
    environment.globals["bracketed"] = bracketed_list
    return environment
