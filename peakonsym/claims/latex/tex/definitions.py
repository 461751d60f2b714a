"""Carry out \\newcommand, \\def, \\let and their kin, or make the name unknown if in doubt."""

from collections.abc import Iterator
from dataclasses import replace

from peakonsym.claims.latex.tex.macros import Macro, Macros, RunawayError
from peakonsym.claims.latex.tex.tokens import Stream, Token, spelling, tokens_of
from peakonsym.language.places import ReadError

_COMMANDS = (
    *(f"{verb}command" for verb in ("new", "renew", "provide")),
    *(f"{verb}robustcmd" for verb in ("new", "renew", "provide")),
    "DeclareRobustCommand",
)
_LETS = ("let", "NewCommandCopy", "RenewCommandCopy", "DeclareCommandCopy", "LetLtxMacro")
_PATCHES = ("appto", "preto", "gappto", "apptocmd", "pretocmd", "patchcmd", "g@addto@macro")
_DOCUMENT_COMMANDS = tuple(
    f"{verb}{kind}DocumentCommand"
    for verb in ("New", "Renew", "Declare", "Provide")
    for kind in ("", "Expandable")
)
_DEFS = ("def", "gdef", "edef", "xdef")
_PAIRED = ("DeclarePairedDelimiter", "DeclarePairedDelimiterX", "DeclarePairedDelimiterXPP")
_OTHERS = ("csdef", "DeclareMathOperator", *_PAIRED, "newif", "newcolumntype")
_ENVIRONMENTS = ("newenvironment", "renewenvironment")
DEFINERS = frozenset(
    f"\\{name}"
    for names in (_COMMANDS, _LETS, _PATCHES, _DOCUMENT_COMMANDS, _DEFS, _OTHERS, _ENVIRONMENTS)
    for name in names
)
_FOR_NEW_NAMES = ("newcommand", "newrobustcmd", "NewDocumentCommand", "DeclareMathOperator")
_NO_MEANING = ("\\relax", "\\undefined", "\\@undefined")


def define(macros: Macros, definer: Token, stream: Stream, is_global: bool, certain: bool) -> None:
    """Read one definition. It is not `certain` in a conditional that cannot be evaluated."""
    kind = definer.text[1:]
    is_global |= kind in ("gdef", "xdef", "gappto", "g@addto@macro")
    stream.accept("*")
    name = spelling(stream.argument(definer))
    try:
        definitions = list(_read(macros, kind, name, definer, stream))
    except RunawayError:
        raise
    except ReadError:
        macros.make_unknown(name, f"its definition on line {definer.place.line} cannot be read")
        raise
    for key, macro in definitions:
        if "\\" in key[1:] and key[0] == "\\" and len(key) > 2:
            for each in macros.names_like(key):
                macros.make_unknown(each, f"line {definer.place.line} may have changed it")
        elif (meaning := _meaning(macros, kind, key, macro, certain)) is None:
            continue
        elif owner := macros.owner:
            _set_in_argument(macros, key, meaning, owner)
        else:
            macros.assign(key, meaning, is_global)
            end = f"end {key[4:]}" if key.startswith("\\end") else f"begin {key[1:]}"
            if key[0] == "\\" and macros.get(Token(end)):  # \endNAME is what \end{NAME} runs
                macros.assign(end, meaning, is_global)


def _meaning(macros: Macros, kind: str, name: str, macro: Macro, certain: bool) -> Macro | None:
    """What a name means after its definition, or None if the definition does nothing."""
    old, packages = macros.get(Token(name)), macros.packages
    is_taken = old.alias not in _NO_MEANING if old else packages.defines(name)
    differs = old is None or old.meaning != macro.meaning
    if kind.casefold().startswith("provide") or (kind in _FOR_NEW_NAMES and not certain):
        if old and old.is_tentative and differs:
            return macros.doubted(name, "its definition depends on a conditional", macro.body)
        if is_taken or (old is None and packages.is_standard(name)):
            return None
    elif kind in _FOR_NEW_NAMES and is_taken and differs and packages.has_preamble:
        cause = f"it had a meaning already, so LaTeX refuses its \\{kind}"
        return macros.doubted(name, cause, macro.body)
    if certain or not differs:
        return macro if certain else None
    if is_taken or packages.is_standard(name) or kind.casefold().startswith("renew"):
        return macros.doubted(name, "its definition depends on a conditional", macro.body)
    return replace(macro, is_tentative=True)


def _set_in_argument(macros: Macros, name: str, macro: Macro, owner: Token) -> None:
    """A command that is not run may carry out its argument now, later, or never.

    A test, such as \\ifdefstring, does it now or never, so a later definition settles the name.
    """
    is_test = owner.text.lstrip("\\@").casefold().startswith("if")
    old = macros.get(Token(name))
    if not (is_test and old and old.meaning == macro.meaning):
        cause = f"it is set inside {owner.text} on line {owner.place.line}, which is not run"
        macros.make_unknown(name, cause, macro.body, for_good=not is_test)


def _read(
    macros: Macros, kind: str, name: str, definer: Token, stream: Stream
) -> Iterator[tuple[str, Macro]]:
    if kind == "csdef":
        yield "\\" + spelling(macros.expanded(tokens_of(name))), _read_def(definer, stream)
    elif kind in _ENVIRONMENTS:
        yield f"begin {name}", _read_command(definer, stream)
        yield f"end {name}", Macro(tuple(stream.argument(definer)))
    elif kind == "newcolumntype":
        yield f"column {name}", _read_command(definer, stream)
    elif kind == "newif":  # as in TeX, a switch is a name for \iftrue or \iffalse
        yield name, Macro((Token("\\iffalse", final=True),))
        for value in ("true", "false"):
            setting = Token("\\let", final=True), Token(name), Token(f"\\if{value}", final=True)
            yield f"\\{name[3:]}{value}", Macro(setting)
    elif name.startswith("\\"):
        macro = _read_macro(macros, kind, name, definer, stream)
        is_robust = kind.endswith(("robustcmd", "DocumentCommand"))
        yield name, replace(macro, robust=True) if is_robust else macro
    elif len(name) == 1:
        yield name, Macro(fault=f"line {definer.place.line} gives it another meaning")


def _read_macro(macros: Macros, kind: str, name: str, definer: Token, stream: Stream) -> Macro:
    if kind in _COMMANDS:
        return _read_command(definer, stream)
    if kind in _DEFS:
        macro = _read_def(definer, stream)
        if kind in ("edef", "xdef") and any(map(macros.get, macro.body)):
            return Macro(tuple(macros.expanded(macro.body, as_edef=True)), macro.delimiters)
        return macro
    if kind in _PATCHES:
        return macros.doubted(name, f"{definer.text} has changed it", stream.argument(definer))
    if kind in _LETS:
        stream.accept("=")
        target = next(stream) if stream.peek() else definer
        if kind != "let" and target.text == "{":
            target = (*stream.until(["}"], target), definer)[0]
        return macros.get(target) or Macro((target._replace(final=True),))
    if kind in _PAIRED:
        return _read_paired(kind, definer, stream)
    first = stream.argument(definer)
    if kind == "DeclareMathOperator":
        return Macro((*tokens_of("\\operatorname{"), *first, Token("}")))
    second = stream.argument(definer)
    if set(signature := spelling(first).replace(" ", "")) - {"m"}:
        return Macro(tuple(second), fault="only its arguments of type m can be read")
    return Macro(tuple(second), _undelimited(len(signature)))


def _read_paired(kind: str, definer: Token, stream: Stream) -> Macro:
    """With X the text between the delimiters is given, and with XPP also that around them."""
    has_text, has_more = "X" in kind, kind.endswith("PP")
    count = _read_count(definer, stream) if has_text else 1
    before, left, right, after, inside = (
        stream.argument(definer) if is_given else []
        for is_given in (has_more, True, True, has_more, has_text)
    )
    inside = inside if has_text else tokens_of("#1")
    body = (*before, Token("\\left"), *left, *inside, Token("\\right"), *right, *after)
    return Macro(body, _undelimited(count), paired=True)


def _undelimited(count: int) -> tuple[tuple[str, ...], ...]:
    return ((),) * (count + 1)


def _read_count(definer: Token, stream: Stream) -> int:
    count = spelling(stream.optional(definer) or [Token("0")])
    if count not in list("0123456789"):
        raise ReadError(f"{definer.text} takes from 0 to 9 arguments", definer.place)
    return int(count)


def _read_command(definer: Token, stream: Stream) -> Macro:
    count, default = _read_count(definer, stream), stream.optional(definer)
    body = tuple(stream.argument(definer))
    return Macro(body, _undelimited(count), None if default is None else tuple(default))


def _read_def(definer: Token, stream: Stream) -> Macro:
    delimiters: list[list[str]] = [[]]
    stream.peek()
    while stream.peek(spaces=True) not in ("{", "}", ""):
        if (token := next(stream)).text == "#":
            next(stream, None)
            delimiters.append([])
        else:
            delimiters[-1].append(token.text)
    return Macro(tuple(stream.argument(definer)), tuple(map(tuple, delimiters)))
