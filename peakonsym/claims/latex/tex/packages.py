"""The commands of the physics package, of journal classes and of plain TeX, as standard LaTeX.

An author's own macro of the same name has been expanded before, so it comes first.
"""

from collections.abc import Sequence

from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling, tokenize
from peakonsym.language.places import ReadError


def _each(names: str, text: str) -> dict[str, str]:
    return {f"\\{name}": text for name in names.split()}


# What each command stands for. Its arguments are #1 and #2.
_TEXTS = {
    **_each("fl ms bs ns IEEEnonumber IEEEyesnumber", " "),
    **_each("rmd ud", r"\mathrm{d}"),
    **_each("rme eul", r"\mathrm{e}"),
    **_each("upi uppi", r"\pi"),
    **_each("upartial", r"\partial"),
    **_each("case flatfrac", r"\frac{#1}{#2}"),
    **_each("bi vb vectorbold", r"\mathbf{#1}"),
    **_each("abs absolutevalue vqty", r"\left|#1\right|"),
    **_each("pqty Bqty bqty", r"(#1)"),
    **_each("comm commutator", r"[#1,#2]"),
    **_each("pmqty pmatrix", r"\begin{pmatrix}#1\end{pmatrix}"),
    **_each("bmqty", r"\begin{bmatrix}#1\end{bmatrix}"),
    **_each("vmqty mdet matrixdeterminant", r"\begin{vmatrix}#1\end{vmatrix}"),
    **_each("matrix", r"\begin{matrix}#1\end{matrix}"),
    **_each("eqalign", r"\begin{aligned}#1\end{aligned}"),
    **_each("hdotsfor", r"\cdots\vphantom{#1}"),
    **_each("qq qqtext", r"\quad\text{#1}\quad"),
    **_each("qc qcomma", r",\quad"),
    **{
        f"\\q{word}": rf"\quad\text{{{word}}}\quad"
        for word in ("and", "or", "if", "for", "all", "even", "odd", "otherwise", "else")
    },
}
_DERIVATIVES = _each("dv derivative odv", r"\mathrm{d}")
_DERIVATIVES |= _each("pdv pderivative partialderivative", r"\partial")
_CLOSERS = {"(": ")", "[": "]", "|": "|"}
_WITH_POWERS = [f"\\{name}{h}" for name in ("sin", "cos", "tan", "cot") for h in ("", "h")]
_WITH_POWERS += ["\\sec", "\\csc", "\\sech", "\\csch", "\\ln", "\\log"]


def in_standard_latex(token: Token, stream: Stream) -> list[Token] | None:
    """What a command stands for, with its arguments from the stream. None if it is unknown."""
    text = token.text
    if text in _TEXTS:
        count = _TEXTS[text].count("#")
        if count:
            stream.accept("*")
        return _filled(_TEXTS[text], token, *(stream.argument(token) for _ in range(count)))
    if text in _DERIVATIVES:
        return _derivative(token, stream)
    if text in ("\\dd", "\\differential"):
        order = stream.optional(token)
        return _filled(r"\mathrm{d}" + ("^{#1}" if order else ""), token, order or [])
    if text in ("\\qty", "\\quantity"):
        return _filled("(#1)", token, stream.argument(token)) if stream.peek() == "{" else []
    if text in ("\\mqty", "\\matrixquantity"):
        return _matrix(token, stream)
    if text == "\\cases":
        return _filled(r"\begin{cases}#1\end{cases}", token, _with_text_cells(token, stream))
    if text in _WITH_POWERS and stream.peek() == "[":  # \sin[2](x) is a square
        for digit in "23456789":
            if stream.spells(["[", digit, "]", "("]):
                return [token, *_filled(f"^{digit}(", token)]
    return None


def _filled(text: str, call: Token, *arguments: Sequence[Token]) -> list[Token]:
    result: list[Token] = []
    body = Stream(list(tokenize(text, ""))[:-1])
    for token in body:
        if token.text == "#":
            result += arguments[int(next(body).text) - 1]
        elif token.text in ("\\begin", "\\end"):
            result.append(call._replace(text=f"{token.text[1:]} {spelling(body.argument(token))}"))
        else:
            result.append(call._replace(text=token.text))
    return result


def _derivative(token: Token, stream: Stream) -> list[Token]:
    """\\dv[n]{f}{t}; with one argument it is an operator, and \\pdv may have a third."""
    stream.accept("*")
    order, d = stream.optional(token), _DERIVATIVES[token.text]
    if len(order or ()) > 3:
        raise ReadError("cannot read the order of this derivative", token.place)
    arguments = [stream.argument(token)]
    while len(arguments) < (3 if "partial" in d else 2) and stream.peek() == "{":
        arguments.append(stream.argument(token))
    if len(arguments) == 3 and not order:
        return _filled(rf"\frac{{{d}^2 #1}}{{{d} #2 {d} #3}}", token, *arguments)
    if len(arguments) == 3:
        raise ReadError("cannot read this derivative", token.place)
    operand, variable = ([], *arguments)[-2:]
    power = "^{#3}" if order else ""
    return _filled(
        rf"\frac{{{d}{power} #1}}{{{d} #2{power}}}", token, operand, variable, order or []
    )


def _matrix(token: Token, stream: Stream) -> list[Token]:
    """\\mqty(a & b), also between square brackets, bars or braces."""
    if (opener := stream.peek()) not in _CLOSERS:
        return _filled(_TEXTS["\\matrix"], token, stream.argument(token))
    next(stream)
    inside = stream.until([_CLOSERS[opener]], token)
    depth = 0 if opener == "|" else [each.text for each in inside].count(opener)
    while depth:
        more = stream.until([_CLOSERS[opener]], token)
        inside += [token._replace(text=_CLOSERS[opener]), *more]
        depth += [each.text for each in more].count(opener) - 1
    return _filled(_TEXTS["\\vmqty" if opener == "|" else "\\pmqty"], token, inside)


def _with_text_cells(token: Token, stream: Stream) -> list[Token]:
    """In plain TeX's \\cases, what follows the & of a row is text."""
    result, is_open = [], False
    for each in [*stream.argument(token), token._replace(text="\\\\")]:
        if is_open and each.text in ("\\\\", "\\cr"):
            result.append(each._replace(text="}"))
            is_open = False
        result.append(each)
        if each.text == "&" and not is_open:
            result += _filled(r"\text{", each)
            is_open = True
    return result
