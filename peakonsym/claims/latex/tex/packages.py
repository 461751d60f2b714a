"""What the commands of packages stand for, given the packages that a manuscript loads.

The meanings follow the sources of physics 1.3, derivative 1.2 and commath, and the tests print
them with pdflatex beside the packages' own. Those of journal classes, such as \\rmd, follow the
journals' guides. An author's own macro of the same name comes first.
"""

import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files

from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling, tokens_of
from peakonsym.language.places import ReadError

Meaning = tuple[str, list[list[Token]]]  # a text in standard LaTeX, and its #1, #2, ...
Rule = str | Callable[[Token, Stream], Meaning | None]  # a text takes the arguments that it shows
_SIZES = ("\\big", "\\Big", "\\bigg", "\\Bigg")
_CLOSERS = {"(": ")", "[": "]", "|": "|"}
_YIELDING = ("commath", "mathtools")  # these leave a command as it is if it has a meaning
_NEEDS_AMSMATH = ("mathtools", "physics", "commath", "empheq")


@cache
def _defined() -> dict[str, frozenset[str]]:
    """The commands that LaTeX and some packages define."""
    text = files(__package__).joinpath("defined_commands.txt").read_text("utf-8")
    parts = re.split(r"(?m)^\[(\w+)\]$", text)[1:]
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return {name: frozenset(f"\\{word}" for word in words.split()) for name, words in pairs}


@cache
def _standard() -> frozenset[str]:
    return _defined()["latex"] | _defined()["amsmath"] | _defined()["amssymb"]


def typesets(command: str) -> bool:
    """Whether a command is one of LaTeX's, or of a package for formulas, colours or boxes."""
    packages = ("mathtools", "bm", "xcolor", "physics", "braket")
    return command in _standard() or any(command in _defined()[name] for name in packages)


def _each(names: str, rule: Rule) -> dict[str, Rule]:
    return {f"\\{name}": rule for name in names.split()}


def _bracketed(text: str) -> Rule:
    """A command of physics that takes a star or a size, and then its arguments in braces."""

    def rule(token: Token, stream: Stream) -> Meaning:
        stream.accept("*")
        if stream.peek() in _SIZES:
            next(stream)
        if stream.peek() != "{":
            raise ReadError(f"{token.text} needs its argument in braces", token.place)
        return text, [stream.argument(token) for _ in range(text.count("#"))]

    return rule


def _starred(text: str, with_star: str) -> Rule:
    def rule(token: Token, stream: Stream) -> Meaning:
        chosen = with_star if stream.accept("*") else text
        return chosen, [stream.argument(token) for _ in range(text.count("#"))]

    return rule


def _with_option(text: str, with_option: str) -> Rule:
    """The optional argument gets the number after the others."""

    def rule(token: Token, stream: Stream) -> Meaning:
        option = stream.optional(token)
        arguments = [stream.argument(token) for _ in range(text.count("#"))]
        return (with_option, [*arguments, option]) if option else (text, arguments)

    return rule


def _quotient(d: str, variables: int, has_order: bool, is_flat: bool = False) -> str:
    """The text of a derivative of #1, of order #2, by #3 and the later arguments."""
    order = "^{#2}" if has_order else ""
    top = f"{d}^{variables}" if variables > 1 else d + order
    bottom = "".join(f"{d} #{3 + at}{order}" for at in range(variables))
    return f"{top} #1/{bottom}" if is_flat else rf"\frac{{{top} #1}}{{{bottom}}}"


def _physics_derivative(token: Token, stream: Stream) -> Meaning:
    """\\dv[n]{f}{t}; with one argument it is an operator, and \\pdv may have a third."""
    is_flat, order = stream.accept("*"), stream.optional(token)
    is_partial, arguments = token.text.startswith("\\p"), [stream.argument(token)]
    while len(arguments) < 2 + is_partial and stream.peek() == "{":
        arguments.append(stream.argument(token))
    if len(arguments) > 1 and stream.peek() == "(":
        message = f"physics does not print a round bracket after {token.text}; write \\, before it"
        raise ReadError(message, token.place)
    if len(arguments) == 3 and order:
        raise ReadError("cannot read the order of this derivative", token.place)
    operand, *variables = arguments if len(arguments) > 1 else ([], *arguments)
    text = _quotient("\\partial" if is_partial else "\\diffd", len(variables), bool(order), is_flat)
    return text, [operand, order or [], *variables]


def _listed_derivative(token: Token, stream: Stream) -> Meaning:
    """\\odv[order=2]{f}{t} and \\pdv{f}{x,y} of derivative. A star puts f after the fraction."""
    is_after, option = stream.accept("*"), spelling(stream.optional(token) or ())
    operand, is_flat = stream.argument(token), stream.accept("/")
    variables: list[list[Token]] = [[]]
    depth = 0
    for part in stream.argument(token):
        depth += (part.text == "{") - (part.text == "}")
        variables.append([]) if part.text == "," and not depth else variables[-1].append(part)
    order = re.fullmatch(r"(?:order *= *\{?([2-9])\}?)?", option)
    if not order or len(variables) > (1 if option or token.text == "\\odv" else 4):
        raise ReadError("cannot read the options or the variables of this derivative", token.place)
    if stream.peek() in ("_", "^"):
        raise ReadError("cannot read a point after this derivative", token.place)
    d = "\\partial" if token.text == "\\pdv" else "\\mathrm{d}"
    text = _quotient(d, len(variables), bool(option), is_flat)
    text = text.replace(" #1", "") + "#1" if is_after else text
    return text, [operand, tokens_of(order[1] or ""), *variables]


def _differential(token: Token, stream: Stream) -> Meaning:
    order = stream.optional(token)
    operand = stream.argument(token) if stream.peek() == "{" else []
    return "\\diffd^{#1}#2" if order else "\\diffd#2", [order or [], operand]


def _balanced(token: Token, stream: Stream) -> list[Token]:
    """What stands between the bracket that comes next and its partner."""
    opener = next(stream).text
    inside = stream.until([_CLOSERS[opener]], token)
    depth = 0 if opener == "|" else [each.text for each in inside].count(opener)
    while depth:
        more = stream.until([_CLOSERS[opener]], token)
        inside += [token._replace(text=_CLOSERS[opener]), *more]
        depth += [each.text for each in more].count(opener) - 1
    return inside


def _quantity(token: Token, stream: Stream) -> Meaning:
    if stream.peek() in _SIZES:
        next(stream)
    if (opener := stream.peek()) == "{":
        return r"\left\{#1\right\}", [stream.argument(token)]
    if opener not in _CLOSERS:
        raise ReadError(f"{token.text} needs a bracket after it", token.place)
    return rf"\left{opener}#1\right{_CLOSERS[opener]}", [_balanced(token, stream)]


def _matrix(token: Token, stream: Stream) -> Meaning:
    """\\mqty(a & b), also between square brackets, bars or braces."""
    stream.accept("*")
    shape = {"(": "p", "[": "b", "|": "v"}.get(stream.peek(), "")
    return _grid(shape), [_balanced(token, stream) if shape else stream.argument(token)]


def _grid(shape: str) -> str:
    return rf"\begin{{{shape}matrix}}#1\end{{{shape}matrix}}"


def _with_power(token: Token, stream: Stream) -> Meaning | None:
    """With physics, \\sin[n](x) is the n-th power."""
    if stream.peek() != "[":
        return None
    with stream.on_trial() as keep:
        power = _balanced(token, stream)
        if stream.peek() == "(":
            keep()
            return token.text + "^{#1}", [power]
    return None


def _with_square(token: Token, stream: Stream) -> Meaning | None:
    """With no preamble to say, only a digit in \\sin[2](x) is taken for a power."""
    ahead = spelling(stream.ahead(4))
    return _with_power(token, stream) if re.fullmatch(r"\[[2-9]\]\(", ahead) else None


def _with_braces(token: Token, stream: Stream) -> Meaning | None:
    """With physics, the braces of \\exp{x} are printed."""
    if stream.peek() != "{":
        return None
    return token.text + r"\left\{#1\right\}", [stream.argument(token)]


_POWERS = "sin cos tan cot sec csc sinh cosh tanh coth sech csch ln log arcsin arccos arctan"
_PROSE = ("and", "or", "if", "for", "all", "even", "odd", "otherwise", "else", "as")
_ABSOLUTE = r"\left|#1\right|"
# LaTeX's own, plain TeX's, and those of journal classes, whose meaning is the same wherever used.
_COMMON = {
    **_each("ensuremath", "#1"),
    **_each("fl ms bs ns IEEEnonumber IEEEyesnumber", " "),
    **_each("rmd ud", r"\mathrm{d}"),
    **_each("rme eul", r"\mathrm{e}"),
    **_each("rmi", r"\mathrm{i}"),
    **_each("upi uppi", r"\pi"),
    **_each("upartial", r"\partial"),
    **_each("case", r"\frac{#1}{#2}"),
    **_each("bi", r"\mathbf{#1}"),
    **_each("abs", _starred(_ABSOLUTE, _ABSOLUTE)),
    **_each("vdotswithin", r"\vdots\vphantom{#1}"),
    **_each("pmatrix", _grid("p")),
    **_each("matrix", _grid("")),
    **_each("eqalign", r"\begin{aligned}#1\end{aligned}"),
    **_each("hdotsfor", r"\cdots\vphantom{#1}"),
}
_PHYSICS = {
    **_each("diffd", r"\mathrm{d}"),
    **_each("dd differential", _differential),
    **_each("dv derivative pdv pderivative partialderivative", _physics_derivative),
    **_each("flatfrac", "#1/#2"),
    **_each("vb vectorbold", _starred(r"\mathbf{#1}", r"\boldsymbol{#1}")),
    **_each("abs absolutevalue vqty", _bracketed(_ABSOLUTE)),
    **_each("pqty", _bracketed(r"\left(#1\right)")),
    **_each("bqty", _bracketed(r"\left[#1\right]")),
    **_each("Bqty", _bracketed(r"\left\{#1\right\}")),
    **_each("comm commutator", _bracketed(r"\left[#1,#2\right]")),
    **_each("pb poissonbracket", _bracketed(r"\left\{#1,#2\right\}")),
    **_each("ev expval", _bracketed(r"\left\langle#1\right\rangle")),
    **_each("order", _bracketed(r"\mathcal{O}\left(#1\right)")),
    **_each("qty quantity", _quantity),
    **_each("mqty matrixquantity", _matrix),
    **_each("pmqty", _grid("p")),
    **_each("bmqty", _grid("b")),
    **_each("vmqty mdet matrixdeterminant", _grid("v")),
    **_each("qq qqtext", _starred(r"\quad\text{#1}\quad", r"\text{#1}\quad")),
    **_each("qc qcomma", r",\quad"),
    **{f"\\q{w}": _starred(rf"\quad\text{{{w}}}\quad", rf"\text{{{w}}}\quad") for w in _PROSE},
}
_TRIGONOMETRY = _each(_POWERS, _with_power) | _each("exp det tr Tr Res", _with_braces)
_RULES = {
    "physics": _PHYSICS,
    "derivative": _each("odv pdv", _listed_derivative),
    "commath": {
        **_each("dif", r"\mathrm{d}"),
        **_each("abs envert", _with_option(_ABSOLUTE, _ABSOLUTE)),
        **_each("del", _with_option(r"\left(#1\right)", r"\left(#1\right)")),
        **_each("od", _with_option(r"\frac{\dif#1}{\dif#2}", r"\frac{\dif^{#3}#1}{\dif#2^{#3}}")),
        **_each(
            "pd",
            _with_option(
                r"\frac{\partial#1}{\partial#2}", r"\frac{\partial^{#3}#1}{\partial#2^{#3}}"
            ),
        ),
    },
}
_WITHOUT_PREAMBLE = _RULES["derivative"] | _PHYSICS | _each(_POWERS, _with_square) | _COMMON


class Packages:
    """The packages that have been loaded, and the meanings that they give.

    A text with no preamble may be part of any document. It gets the commands of physics.
    """

    def __init__(self) -> None:
        self.has_preamble = False
        self.unread: list[str] = []  # the packages of whose commands nothing is known
        self._loaded: set[str] = set()
        self._commands: set[str] = set()
        self._rules: dict[str, Rule | None] = {}  # None for a meaning that is not known

    def load(self, name: str, options: str = "") -> set[str]:
        """Note a package, and return the commands that it defines whatever they were before."""
        if name in self._loaded:
            return set()
        self._loaded.add(name)
        if name in _NEEDS_AMSMATH:
            self.load("amsmath")
        if name not in _defined():
            self.unread.append(name)
            return set()
        rules = _RULES.get(name, {})
        if name == "physics" and "notrig" not in options:
            rules = rules | _TRIGONOMETRY
        new = _defined()[name] - (self._commands if name in _YIELDING else set())
        self._commands |= new
        known = _COMMON | rules if name == "mathtools" else rules
        self._rules |= {command: known.get(command) for command in new}
        self._rules |= {command: rules[command] for command in rules.keys() - self._commands}
        return set() if name in _YIELDING else set(new)

    def has_loaded(self, package: str) -> bool:
        return package in self._loaded

    def add(self, command: str) -> None:
        """Note a command that the document class defines."""
        self._commands.add(command)

    def defines(self, command: str) -> bool:
        return command in self._commands or command in _defined()["latex"]

    def is_standard(self, command: str) -> bool:
        """Whether LaTeX or the AMS packages, which a class may load unseen, define a command."""
        return command in _standard()

    def _rule(self, command: str) -> Rule | None:
        if command in self._rules:
            return self._rules[command]
        return (_COMMON if self.has_preamble else _WITHOUT_PREAMBLE).get(command)

    def may_mean(self, token: Token) -> bool:
        return self._rule(token.text) is not None

    def is_constant(self, token: Token) -> bool:
        """Whether a command has a meaning here, and takes no argument."""
        return isinstance(rule := self._rule(token.text), str) and "#" not in rule

    def missing(self, command: str) -> str:
        """The package that defines a command, if the manuscript does not load it."""
        owners = (name for name, rules in _RULES.items() if command in rules)
        return "" if command in self._commands else next(owners, "")

    def meaning(
        self, token: Token, stream: Stream
    ) -> tuple[tuple[Token, ...], list[list[Token]]] | None:
        """The text of a command and its arguments, which are taken from the stream."""
        if (rule := self._rule(token.text)) is None:
            return None
        if isinstance(rule, str):
            return _text(rule), [stream.argument(token) for _ in range(rule.count("#"))]
        found = rule(token, stream)
        return found and (_text(found[0]), found[1])


@cache
def _text(text: str) -> tuple[Token, ...]:
    sizes = ("\\left", "\\right")  # which authors redefine for their spacing alone
    return tuple(token._replace(final=token.text in sizes) for token in tokens_of(text))
