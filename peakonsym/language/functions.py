"""The table of functions, which the readers, the provers and the printers all consult.

A formula in the table is a Python function of the argument `x` and of `of`, where `of("cos", x)`
applies another function of the table. It uses only arithmetic, so its caller chooses what kind of
value `x` is, and this module needs no SymPy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

Formula = Callable[[Any, Callable[[str, Any], Any]], Any]


class Domain(NamedTuple):
    """The interval on which a function has real values. An end that is None is infinite."""

    low: int | None = None
    high: int | None = None
    is_closed: bool = False

    def gaps(self, x: Any) -> list[Any]:
        """What must be positive, or may also be zero if the interval is closed."""
        ends = ((self.low, 1), (self.high, -1))
        return [side * (x - end) for end, side in ends if end is not None]

    def has(self, number: Any) -> bool:
        return all(gap > 0 or (self.is_closed and gap == 0) for gap in self.gaps(number))


@dataclass(frozen=True, kw_only=True)
class Function:
    """One function of a claim file. A spelling is empty where the function has none.

    yields      whether a file's own name of the same spelling takes its place
    parity      1 if f(−x) = f(x), −1 if f(−x) = −f(x), and otherwise 0
    exact_at    the argument at which the value is 0 or 1, and is worked out at once
    derivative  f'(x). A function that has a `formula` and no derivative is always written out.
    formula     f(x) in simpler functions. The prover for one N knows exp, ln, atan, abs and sign.
    of_exp      f(x) as a rational function of exp(x)
    of_turn     f(x) as a rational function of cos(x) and sin(x)
    latex       what is printed before the argument. `words` are the commands that are read.
    python      its name in mpmath. `sympy` and `maxima` are its names there; the last is given only
                if the Maxima checker knows the function.
    """

    arity: int = 1
    yields: bool = True
    domain: Domain = Domain()  # noqa: RUF009
    parity: int = 0
    exact_at: int = 0
    derivative: Formula | None = None
    formula: Formula | None = None
    of_exp: Callable[[Any], Any] | None = None
    of_turn: Callable[[Any, Any], Any] | None = None
    latex: str = ""
    words: str = ""
    sympy: str = ""
    python: str = ""
    maxima: str = ""

    @property
    def numpy(self) -> str:
        return "arc" + self.python[1:] if self.python.startswith("a") else self.python


def _usual(name: str, **fields: Any) -> dict[str, Function]:
    """An entry whose name is the same in LaTeX, SymPy and Python, unless the fields differ."""
    spellings: dict[str, Any] = {"latex": "\\" + name, "words": name, "sympy": name, "python": name}
    return {name: Function(**spellings | fields)}


def _reserved(name: str, **fields: Any) -> dict[str, Function]:
    """An entry whose name no file may define, and which Maxima knows."""
    return _usual(name, **{"yields": False, "maxima": name} | fields)


def _area(name: str, **fields: Any) -> dict[str, Function]:
    """The inverse of a hyperbolic function."""
    words = f"a{name} ar{name} arc{name}"
    return _usual(f"a{name}", latex=rf"\operatorname{{ar{name}}}", words=words, **fields)


def _arc(name: str, **fields: Any) -> dict[str, Function]:
    """The inverse of a trigonometric function."""
    return _usual(f"a{name}", latex=rf"\arc{name}", words=f"arc{name}", **fields)


def _over(name: str) -> Formula:
    return lambda x, of: 1 / of(name, x)


# fmt: off
TABLE: dict[str, Function] = {
    **_reserved("exp", derivative=lambda x, of: of("exp", x), of_exp=lambda e: e),
    **_reserved("ln", domain=Domain(0), exact_at=1, derivative=lambda x, of: 1 / x,
                words="ln log", sympy="log", python="log"),
    **_reserved("sqrt", domain=Domain(0, is_closed=True), latex="", words="", sympy=""),
    **_reserved("abs", parity=1, derivative=lambda x, of: of("abs", x) / x,
                latex="", sympy="Abs", python=""),
    **_usual("sign", parity=-1, derivative=lambda x, of: 0 / x,  # undefined where it jumps
             latex=r"\operatorname{sgn}", words="sgn sign Sgn Sign signum", maxima="signum"),

    **_usual("sin", parity=-1, derivative=lambda x, of: of("cos", x), of_turn=lambda c, s: s),
    **_usual("cos", parity=1, derivative=lambda x, of: -of("sin", x), of_turn=lambda c, s: c),
    **_usual("tan", parity=-1, derivative=lambda x, of: 1 + of("tan", x) ** 2,
             of_turn=lambda c, s: s / c),
    **_usual("cot", formula=lambda x, of: of("cos", x) / of("sin", x), python=""),
    **_usual("sec", formula=_over("cos"), python=""),
    **_usual("csc", formula=_over("sin"), python=""),

    **_reserved("sinh", parity=-1, derivative=lambda x, of: of("cosh", x),
                of_exp=lambda e: (e * e - 1) / (2 * e)),
    **_reserved("cosh", parity=1, derivative=lambda x, of: of("sinh", x),
                of_exp=lambda e: (e * e + 1) / (2 * e)),
    **_reserved("tanh", parity=-1, derivative=lambda x, of: 1 - of("tanh", x) ** 2,
                of_exp=lambda e: (e * e - 1) / (e * e + 1)),
    **_reserved("coth", formula=_over("tanh"), python=""),
    **_reserved("sech", formula=_over("cosh"), latex=r"\operatorname{sech}", python=""),
    **_reserved("csch", formula=_over("sinh"), latex=r"\operatorname{csch}", python=""),

    **_arc("sin", domain=Domain(-1, 1, is_closed=True), parity=-1,
           derivative=lambda x, of: 1 / of("sqrt", 1 - x**2),
           formula=lambda x, of: 2 * of("atan", x / (1 + of("sqrt", 1 - x**2)))),
    **_arc("cos", domain=Domain(-1, 1, is_closed=True), exact_at=1,
           derivative=lambda x, of: -1 / of("sqrt", 1 - x**2),
           formula=lambda x, of: 2 * of("atan", 1) - of("asin", x)),
    **_arc("tan", parity=-1, derivative=lambda x, of: 1 / (1 + x**2)),
    **_area("sinh", parity=-1, derivative=lambda x, of: 1 / of("sqrt", x**2 + 1),
            formula=lambda x, of: of("ln", x + of("sqrt", x**2 + 1))),
    **_area("cosh", domain=Domain(1, is_closed=True), exact_at=1,
            derivative=lambda x, of: 1 / of("sqrt", x**2 - 1),
            formula=lambda x, of: of("ln", x + of("sqrt", x**2 - 1))),
    **_area("tanh", domain=Domain(-1, 1), parity=-1, derivative=lambda x, of: 1 / (1 - x**2),
            formula=lambda x, of: of("ln", (1 + x) / (1 - x)) / 2),

    # On numbers and indices.
    "floor": Function(yields=False, maxima="down"),
    "ceil": Function(yields=False, maxima="ceiling"),
    "factorial": Function(yields=False, maxima="factorial"),
    "binomial": Function(arity=2, yields=False, maxima="binomial"),
    "mod": Function(arity=2, yields=False, maxima="modulo"),
    "min": Function(arity=2, yields=False, latex=r"\min", words="min", maxima="least"),
    "max": Function(arity=2, yields=False, latex=r"\max", words="max", maxima="greatest"),

    # On functions of time and space, on matrices and on sets. The binders carry these out.
    "dt": Function(yields=False, maxima="dt"),
    "at": Function(arity=2, yields=False),
    "dx": Function(),
    "partial": Function(arity=2),
    "trace": Function(latex=r"\operatorname{tr}", words="tr Tr trace Trace"),
    "transpose": Function(),
    "identity": Function(),
    "entry": Function(arity=3),
    "size": Function(),
}
# fmt: on
TABLE["log"] = TABLE["ln"]

# The number of arguments of each function whose name is reserved, and of each other one.
FUNCTIONS = {name: entry.arity for name, entry in TABLE.items() if not entry.yields}
YIELDING = {name: entry.arity for name, entry in TABLE.items() if entry.yields}
