"""What each character and command of a display is, once the author's macros are expanded."""

import re

from peakonsym.language.characters import GREEK
from peakonsym.language.functions import TABLE


def _commands(names: str) -> list[str]:
    return [f"\\{name}" for name in names.split()]


def _each(texts: list[str], kind: str, meaning: str = "") -> dict[str, tuple[str, str]]:
    return {text: (kind, meaning or text.lstrip("\\")) for text in texts}


# Each word that names a function, and the function's name in a claim file.
FUNCTION_WORDS = {word: name for name, entry in TABLE.items() for word in entry.words.split()}
FUNCTION_WORDS |= {"ln": "ln", "log": "ln", "Pf": "pf"}
FUNCTION_WORDS |= {word: word for word in ("det", "pf", "diag", "adj")}
# These are taken for a word even if they are typed as bare letters.
BARE_WORDS = (
    "const",
    "sign",
    "sinh",
    "cosh",
    "tanh",
    "sgn",
    "sin",
    "cos",
    "tan",
    "exp",
    "log",
    "det",
)
CONSTANT_WORDS = ("const", "constant", "cst", "cte")

_LETTERS = " ".join(GREEK.values()) + " varepsilon vartheta varkappa varpi varrho varphi ell hbar"

# The kind of lexeme, and its text.
SIMPLE = {
    **_each(_commands(_LETTERS), "NAME"),
    **{letter: ("NAME", name) for letter, name in GREEK.items()},
    **{f"\\{word}": ("FUNCTION", name) for word, name in FUNCTION_WORDS.items() if word != "abs"},
    **_each(["∂", "\\partial"], "WORD", "partial"),
    **_each(_commands("sum prod lim int"), "OPERATOR"),
    **_each(["→", *_commands("to rightarrow longrightarrow")], "RELATION", "→"),
    **_each(_commands("uparrow nearrow"), "RELATION", "↑"),
    **_each(_commands("downarrow searrow"), "RELATION", "↓"),
    **_each(["∞", "\\infty"], "WORD", "inf"),
    **_each(_commands("Re Im Res deg"), "NAMED"),
    "\\imath": ("WORD", "i"),
    "\\sim": ("RELATION", "~"),
    "\\langle": ("OPEN", "⟨"),
    "\\rangle": ("CLOSE", "⟩"),
    **_each(["+", "-"], "SIGN"),
    **_each(["±", "\\pm"], "SIGN", "±"),
    **_each(["∓", "\\mp"], "SIGN", "∓"),
    **_each(["*", *_commands("cdot times ast")], "TIMES", "*"),
    **_each(["/", "\\slash"], "SLASH", "/"),
    **_each(["=", *_commands("equiv coloneqq coloneq triangleq")], "RELATION", "="),
    **_each(["≤", *_commands("le leq leqslant leqq")], "RELATION", "≤"),
    **_each(["≥", *_commands("ge geq geqslant geqq")], "RELATION", "≥"),
    **_each(["<", "\\lt"], "RELATION", "<"),
    **_each([">", "\\gt"], "RELATION", ">"),
    **_each(["≠", *_commands("ne neq")], "RELATION", "≠"),
    **_each(_commands("subset subseteq"), "RELATION", "⊆"),
    **_each(["…", *_commands("dots ldots cdots dotsc dotsb dotsm dotso hdots")], "DOTS", "..."),
    "\\vdots": ("DOTS", "⋮"),
    "\\ddots": ("DOTS", "⋱"),
    **_each(["(", "\\lparen"], "OPEN", "("),
    **_each([")", "\\rparen"], "CLOSE", ")"),
    **_each(["[", "\\lbrack"], "OPEN", "["),
    **_each(["]", "\\rbrack"], "CLOSE", "]"),
    **_each(["\\{", "\\lbrace"], "OPEN", "{"),
    **_each(["\\}", "\\rbrace"], "CLOSE", "}"),
    **_each(["|", "\\vert"], "BAR", "|"),
    **_each(_commands("quad qquad hfill"), "QUAD"),
    **_each([";", "."], "STOP"),
    "\\lvert": ("OPEN", "|"),
    "\\rvert": ("CLOSE", "|"),
    "\\lfloor": ("OPEN", "⌊"),
    "\\rfloor": ("CLOSE", "⌋"),
    "\\lceil": ("OPEN", "⌈"),
    "\\rceil": ("CLOSE", "⌉"),
    "\\eqqcolon": ("RELATION", "=:"),
    "\\forall": ("STOP", "all"),
    "\\in": ("RELATION", "∈"),
    "\\notin": ("RELATION", "∉"),
    "\\atop": ("COMMA", ","),
    "\\choose": ("OVER", "\\choose"),
    "\\over": ("OVER", "\\over"),
    ",": ("COMMA", ","),
    "&": ("TAB", "&"),
    **_each(["'", "\\prime"], "PRIME", "'"),
    "!": ("BANG", "!"),
}
# A script that is only one of these marks a letter, as in t_* and b_\infty.
MARKS = dict.fromkeys(("*", "\\ast", "\\star"), "star") | {"+": "plus", "-": "minus"}
MARKS |= {"\\infty": "inf", "\\pm": "±", "\\mp": "∓", "\\top": "T", "\\intercal": "T"}
# The relation signs of a claim file.
SIGNS = {"=": "=", "<": "<", "≤": "<=", ">": ">", "≥": ">=", "≠": "!="}
CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", "⌊": "⌋", "⌈": "⌉", "⟨": "⟩"}

BINARY = dict.fromkeys(_commands("frac dfrac tfrac cfrac nicefrac sfrac"), "frac")
BINARY |= dict.fromkeys(_commands("binom dbinom tbinom"), "binomial")
DOTS = {"\\dot": 1, "\\ddot": 2, "\\dddot": 3}

# These make a new letter of a letter: \hat a is the name ahat.
DECORATIONS = {
    **{command: command[1:] for command in _commands("hat tilde bar check breve vec")},
    **{f"\\math{font}": font for font in ("cal", "bf", "sf", "bb", "frak", "scr")},
    **{"\\widehat": "hat", "\\widetilde": "tilde", "\\overline": "bar"},
    **dict.fromkeys(_commands("boldsymbol bm"), "bf"),
}
WIDE_DECORATIONS = _commands("overline widehat widetilde")
FONT_SWITCHES = {"\\rm": "\\mathrm", "\\cal": "\\mathcal", "\\bf": "\\mathbf"}
UPRIGHT = _commands("mathrm operatorname mathit")
TEXT = _commands("text textrm textup textnormal textit mbox hbox")
# The lexeme of each word that may stand between formulas.
PROSE_WORDS = {
    **_each(["and", "where", "with", "all", "each", "every", "any", "while"], "STOP"),
    **_each(["or", "for", "as"], "STOP"),
    **_each(["so", "hence", "thus"], "STOP", "so"),
    **_each(["if", "when", "whenever", "provided"], "STOP", "if"),
    **_each(["even", "odd"], "CASE"),
    **_each(["otherwise", "else"], "CASE", "otherwise"),
    **_each(list(CONSTANT_WORDS), "WORD", "const"),
}

SIZES = [
    *_commands("left right mleft mright"),
    *(f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")),
    "\\middle",
]
IGNORED = {" ", "~", "\\", "\\ ", "\\,", "\\;", "\\:", "\\!", "\\>", "\\/"} | set(
    _commands(
        "notag nonumber displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits "
        "mathstrut strut qedhere allowbreak nobreak relax thinspace medspace thickspace enspace "
        "negthinspace negmedspace negthickspace enskip protect xspace small footnotesize "
        "scriptsize normalsize allowdisplaybreaks hline"
    )
)
IGNORED_WITH_ARGUMENT = _commands("vspace vphantom color")
IGNORED_WITH_OPTION = _commands("displaybreak MoveEqLeft")
# The last argument of each is read, as a pair of braces would be. The number counts the others.
TRANSPARENT = dict.fromkeys(
    _commands("boxed smash mathclap mathllap mathrlap mathop mathbin mathrel mathord"), 0
) | {"\\textcolor": 1}
STACKED = _commands("overset underset stackrel")
SKIPS = _commands("hskip kern mskip mkern")
# Widths in em. Spaces that add up to most of a \quad may separate formulas, as that does.
WIDTHS = {"~": 0.33, "\\ ": 0.33, "\\;": 0.28, "\\:": 0.22, "\\,": 0.17, "\\enspace": 0.5}
UNITS = {"em": 1.0, "ex": 0.43, "pt": 0.1, "mu": 1 / 18, "mm": 0.28, "cm": 2.8, "in": 7.2}
WIDE = 0.8
LAPPED = _commands("rlap llap clap raisebox")  # their argument is text
SPLICED = _commands("lefteqn shoveleft shoveright")

# How many arguments each takes as a macro does, so that a macro with no braces is a whole argument.
ARGUMENTS = dict.fromkeys([*BINARY, *STACKED, "\\textcolor"], 2) | dict.fromkeys(
    [
        *DOTS,
        *DECORATIONS,
        *UPRIGHT,
        *TEXT,
        *IGNORED_WITH_ARGUMENT,
        *LAPPED,
        *SPLICED,
        *_commands("boxed smash mathclap mathllap mathrlap phantom hphantom hspace mspace label"),
        *_commands("tag underbrace overbrace substack intertext shortintertext cases"),
    ],
    1,
)

DISPLAYS = re.compile(
    r"(equation|x{0,2}alignat|(fl)?align|gather|multline|(sub|IEEE)?eqnarray|displaymath|dmath"
    r"|(sub)?numcases|empheq)\*?"
)
ROWS = ("aligned", "alignedat", "gathered", "split", "multlined")
MATRICES = {
    "matrix": "",
    "smallmatrix": "",
    "array": "",
    "pmatrix": "(",
    "bmatrix": "[",
    "Bmatrix": "[",
    "psmallmatrix": "(",
    "bsmallmatrix": "[",
    "vmatrix": "|",
    "vsmallmatrix": "|",
}

# What lies outside the language of claims, by the commands that show it.
OUT_OF_SCOPE = {
    **dict.fromkeys(_commands("iint iiint oint"), "a multiple or a contour integral"),
    **dict.fromkeys(_commands("limsup liminf sup inf"), "an upper or a lower bound"),
    **dict.fromkeys(_commands("approx simeq propto ll gg"), "an approximation"),
    **dict.fromkeys(_commands("implies iff Rightarrow Leftrightarrow"), "an implication"),
    **dict.fromkeys(_commands("Longrightarrow Longleftrightarrow"), "an implication"),
    **dict.fromkeys(_commands("lVert rVert Vert | norm"), "a norm"),
}

KNOWN = (
    *SIMPLE,
    *BINARY,
    *DOTS,
    *DECORATIONS,
    *UPRIGHT,
    *TEXT,
    *SIZES,
    *IGNORED,
    *ARGUMENTS,
    *TRANSPARENT,
    *IGNORED_WITH_OPTION,
    *OUT_OF_SCOPE,
    "\\sqrt",
)
