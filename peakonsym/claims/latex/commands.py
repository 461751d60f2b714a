"""What each character and command of a display is, once the author's macros are expanded."""

from peakonsym.claims.characters import GREEK


def _commands(names: str) -> list[str]:
    return [f"\\{name}" for name in names.split()]


def _each(texts: list[str], kind: str, meaning: str = "") -> dict[str, tuple[str, str]]:
    return {text: (kind, meaning or text.lstrip("\\")) for text in texts}


FUNCTION_WORDS = {name[1:]: name[1:] for name in _commands("ln exp cosh sinh tanh coth sech csch")}
FUNCTION_WORDS |= {"log": "ln", "det": "det", "pf": "pf", "Pf": "pf", "abs": "abs"}

_LETTERS = (
    " ".join(GREEK.values()) + " varepsilon vartheta varkappa varpi varrho varphi ell partial"
)

# The kind of lexeme, and its text.
SIMPLE = {
    **_each(_commands(_LETTERS), "NAME"),
    **{letter: ("NAME", name) for letter, name in GREEK.items()},
    **{f"\\{word}": ("FUNCTION", name) for word, name in FUNCTION_WORDS.items() if word != "abs"},
    **_each(_commands("sum prod"), "OPERATOR"),
    **_each(["+", "-"], "SIGN"),
    **_each(["*", *_commands("cdot times ast")], "TIMES", "*"),
    **_each(["/", "\\slash"], "SLASH", "/"),
    **_each(["=", *_commands("equiv coloneqq coloneq triangleq")], "RELATION", "="),
    **_each(["≤", *_commands("le leq leqslant")], "RELATION", "≤"),
    **_each(["<", "\\lt"], "RELATION", "<"),
    **_each(["≠", *_commands("ne neq")], "RELATION", "≠"),
    **_each(["…", *_commands("dots ldots cdots dotsc dotsb dotsm vdots ddots")], "DOTS", "..."),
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
    "\\over": ("OVER", "\\over"),
    ",": ("COMMA", ","),
    "&": ("TAB", "&"),
    **_each(["'", "\\prime"], "PRIME", "'"),
    "!": ("BANG", "!"),
}
CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", "⌊": "⌋", "⌈": "⌉"}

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
FONT_SWITCHES = {"\\rm": "\\mathrm", "\\cal": "\\mathcal", "\\bf": "\\mathbf"}
UPRIGHT = _commands("mathrm operatorname mathit")
TEXT = _commands("text textrm textup textnormal textit mbox hbox")
JOINING_WORDS = {"and", "where", "with", "for", "all", "each", "every", "while", "so", "hence"}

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
        "scriptsize normalsize allowdisplaybreaks"
    )
)
IGNORED_WITH_ARGUMENT = _commands("vspace vphantom color noalign")
IGNORED_WITH_OPTION = _commands("displaybreak MoveEqLeft")
# The last argument of each is read, as a pair of braces would be. The number counts the others.
TRANSPARENT = dict.fromkeys(
    _commands("ensuremath boxed smash mathclap mathllap mathrlap mathop mathbin mathrel mathord"), 0
) | {"\\textcolor": 1}
STACKED = _commands("overset underset stackrel")
SKIPS = _commands("hskip kern mskip mkern")
# Widths in em. Spaces that add up to most of a \quad may separate formulas, as that does.
WIDTHS = {"~": 0.33, "\\ ": 0.33, "\\;": 0.28, "\\:": 0.22, "\\,": 0.17, "\\enspace": 0.5}
UNITS = {"em": 1.0, "ex": 0.43, "pt": 0.1, "mu": 1 / 18, "mm": 0.28, "cm": 2.8, "in": 7.2}
WIDE = 0.8
SPLICED = _commands("lefteqn shoveleft shoveright")

ROWS = ("aligned", "alignedat", "gathered", "split", "multlined")
MATRICES = {
    "matrix": "",
    "smallmatrix": "",
    "array": "",
    "pmatrix": "(",
    "bmatrix": "[",
    "vmatrix": "|",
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
    "\\sqrt",
    "\\label",
)
