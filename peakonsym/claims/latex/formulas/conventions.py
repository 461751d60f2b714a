"""Settle the notations whose meaning depends on the other displays of a scope.

Each rule rewrites lexemes into a form that needs no context. That is done before it is decided
which displays are definitions, since a left side may be in such a notation too.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas.lexeme_runs import (
    after_group,
    after_subscript,
    in_subscripts,
    made,
    parts_of,
    sides_of,
    starts,
)
from peakonsym.claims.latex.formulas.names import INTEGERS, Names
from peakonsym.claims.latex.formulas.notations import poisson
from peakonsym.claims.latex.formulas.splitting import Formula
from peakonsym.claims.latex.tex.lexemes import Lexeme
from peakonsym.language import syntax

Displays = list[list[Formula]]
Run = list[Lexeme]
_KINKS = {*"|⟨⌊⌈", "abs", "sign", "sqrt", "min", "max", "floor", "ceil", "cases"}
_KINKS |= {"delta", "dirac", "plus", "minus"}  # or the signs that a manuscript speaks of them


def settled(displays: Displays, names: Names) -> Displays:
    """The formulas of a scope, rewritten. `names` is told what they show of its letters."""
    displays = [_with_ranges(display, names) for display in displays]
    if not _is_defined_alone("d", displays):
        displays = _each(displays, lambda formula: _as_density(formula, names))
    names.defined = {left[0].text for left, _ in _equalities(displays) if _is_one_name(left)}
    if not names.knows(("Delta", 0)) and not _is_defined_alone("Delta", displays):
        increments = {
            left[1].text
            for left, _ in _equalities(displays)
            if left[0].text == "Delta" and _is_one_name(left[1:])
        }
        displays = _each(displays, lambda formula: _with_increments(formula, increments, names))
    if not any(_defines_i(each, display, names) for display in displays for each in display):
        displays = [_with_unit(display, names) for display in displays]
    _note_kinds(displays, names)
    displays = _each(displays, lambda formula: _with_conjugates(formula, names))
    displays = _with_arguments(_with_parameters(displays, names), names)
    return poisson.without_definitions(displays, names)


def _each(displays: Displays, rule: Callable[[Formula], Run]) -> Displays:
    return [[replace(each, lexemes=rule(each)) for each in display] for display in displays]


def _equalities(displays: Displays) -> Iterator[tuple[Run, Run]]:
    """The first two sides of each chain of equalities."""
    for formula in (each for display in displays for each in display):
        if len(sides := sides_of(formula, "=")) > 1 and sides[0]:
            yield sides[0], sides[1]


def _after_scripts(run: Sequence[Lexeme], at: int) -> int:
    while at < len(run) and run[at].kind in ("SCRIPT", "PRIME"):
        at = at + 1 if run[at].kind == "PRIME" else after_group(run, at + 1)
    return at


def _is_one_name(run: Sequence[Lexeme]) -> bool:
    """Whether a side is a letter with its scripts and perhaps its arguments."""
    end = _after_scripts(run, 1)
    end = after_group(run, end) if starts(run, end, "OPEN", "(") else end
    return bool(run) and run[0].kind in ("NAME", "WORD") and end == len(run)


def _is_defined_alone(letter: str, displays: Displays) -> bool:
    lefts = (left for left, _ in _equalities(displays) if left[0].text == letter)
    return any(_is_one_name(left) and after_subscript(left, 1) == 1 for left in lefts)


def _with_ranges(display: list[Formula], names: Names) -> list[Formula]:
    """`r = 1 ⋯ N` is a range, and no product, if r is an index."""
    indices = {f.lexemes[at].text for f in display for at in in_subscripts(f.lexemes)}
    indices |= {*names.indices, *INTEGERS}
    result = display[:1]
    for formula in display[1:]:
        run, sides = formula.lexemes, sides_of(formula, "=")
        dots = [at for at, each in enumerate(run) if each[:2] == ("DOTS", "...")]
        letters = [each for each in sides[0] if each.kind != "COMMA"] if len(sides) == 2 else []
        is_index = all(x.text in indices and not names.knows((x.text, 0)) for x in letters)
        if letters and is_index and len(dots) == 1 and {x.kind for x in letters} == {"NAME"}:
            before, after = run[: dots[0]], run[dots[0] + 1 :]
            if after and not {before[-1].kind, after[0].kind} & {"SIGN", "TIMES", "RELATION"}:
                left, right = (made(x, "," * (x.kind != "COMMA")) for x in (before[-1], after[0]))
                run = [*before, *left, run[dots[0]], *right, *after]
        result.append(replace(formula, lexemes=run))
    return result


def _as_density(formula: Formula, names: Names) -> Run:
    """`dμ(z) = w(z) dz` defines the density μ(z)."""
    match sides_of(formula, "="):
        case [[d, letter, opener, variable, closer], [*density, mark, last]] if density:
            is_form = (d.text, opener.text, mark.text, last.text) == ("d", "(", "d", variable.text)
            is_one_term = len(parts_of(density[1:], "SIGN")) == 1
            if is_form and is_one_term and not names.knows(("d", 0)):
                names.measures[letter.text] = False
                return [letter, opener, variable, closer, *made(d, "="), *density]
    return formula.lexemes


def _with_increments(formula: Formula, defined: set[str], names: Names) -> Run:
    """`Δs` is the one name `Deltas`, if a display or a comment gives that a meaning."""
    result: Run = []
    for lexeme in formula.lexemes:
        is_named = lexeme.text in defined or f"Delta{lexeme.text}" in names.counts
        if lexeme.kind == "NAME" and is_named and starts(result, len(result) - 1, "NAME", "Delta"):
            result[-1] = result[-1]._replace(text=f"Delta{lexeme.text}")
        else:
            result.append(lexeme)
    return result


def _defines_i(formula: Formula, display: list[Formula], names: Names) -> bool:
    """Whether a formula gives i or i(z) a value, and is no range or condition such as i = j."""
    for name, *values in (each for each in _readings(formula) if len(each) > 1):
        is_function = bool(_arguments(name, 1)) and after_group(name, 1) == len(name)
        if starts(name, 0, "NAME", "i") and (len(name) == 1 or is_function):
            letters = {each.text for each in values[0] if each.kind == "NAME"}
            return formula is display[0] or bool(letters - {"N", *INTEGERS, *names.indices})
    return False


def _readings(formula: Formula) -> list[list[Run]]:
    """The sides of a formula, from the one that it might define."""
    return [sides_of(formula, "="), sides_of(formula, "=:")[::-1]]


def _with_unit(display: list[Formula], names: Names) -> list[Formula]:
    """An i is the imaginary unit if it has no meaning, and is no index in its display."""
    if names.knows(("i", 0)) or "i" in names.indices:
        return display
    for run in (formula.lexemes for formula in display):
        places = {at for at, each in enumerate(run) if each[:2] == ("NAME", "i")}
        if not places:
            continue
        sides = parts_of(run, "RELATION")
        is_plain = all(each.kind != "SCRIPT" and each.text != "|" for each in run)
        is_condition = is_plain and any(x.kind == "RELATION" and x.text != "=" for x in run)
        is_argument = _is_one_name(sides[0]) and min(places) < len(sides[0])
        is_counted = any(x.kind in ("CASE", "BANG", "DOTS") or x.text == "binomial" for x in run)
        is_exponent = any(
            starts(run, at - 2, "SCRIPT", "^") and starts(run, at + 1, "RBRACE", "}")
            for at in places
        )
        is_lone_power = is_argument and run[0].text == "i" and starts(run, 1, "SCRIPT", "^")
        is_exp = is_argument and run[0].text == "e"
        is_argument &= not (is_lone_power or is_exp)
        if is_condition or is_argument or is_counted or is_exponent or places & in_subscripts(run):
            return display
    upright = {("NAME", "i"): "WORD"}
    return _each(
        [display], lambda f: [x._replace(kind=upright.get(x[:2], x.kind)) for x in f.lexemes]
    )[0]


def _note_kinds(displays: Displays, names: Names) -> None:
    """Find the letters that are complex, the point masses, the constants, and any kinks."""
    uses: dict[str, set[str]] = {}
    for (letter, _), cases in names.scope.definitions.items():
        found = (name.name for case in cases for name in syntax.free_names(case.body))
        uses.setdefault(letter, set()).update(found)
    has_dirac = not names.knows(("delta", 0)) and not _is_defined_alone("delta", displays)
    for left, right in _equalities(displays):
        if _is_one_name(left) and left[0].text not in {key[0] for key in names.scope.symbols}:
            letters = uses.setdefault(left[0].text, set())
            letters.update("complex" if x[:2] == ("WORD", "i") else x.text for x in right)
            deltas = (at for at, each in enumerate(right) if each.text == "delta" and has_dirac)
            if any(_is_dirac(right, at) for at in deltas):
                letters.add("dirac")
    texts = {x.text for display in displays for formula in display for x in formula.lexemes}
    names.has_kinks = not _KINKS.isdisjoint(texts.union(*uses.values()))
    names.measures |= {letter: True for letter, used in uses.items() if "dirac" in used}
    declared = (key[0] for key, each in names.scope.symbols.items() if each.kind == "complexes")
    names.complex = set(declared)
    while (
        new := {a for a, used in uses.items() if used & {"complex", *names.complex}} - names.complex
    ):
        names.complex |= new
    for formula in (each for display in displays for each in display):
        sides = sides_of(formula, "=")
        if sides and len(sides[0]) == 1 and [x[:2] for x in sides[-1]] == [("WORD", "const")]:
            names.factors.add(sides[0][0].text)


def _is_dirac(run: Run, at: int) -> bool:
    """As δ(z - a) and δ_{x_k} are."""
    return starts(run, at + 1, "OPEN", "(") or starts(run, at + 4, "SCRIPT", "_")


def _with_conjugates(formula: Formula, names: Names) -> Run:
    """A bar on a complex letter is its conjugate, unless a comment names the barred letter."""

    def is_conjugate(lexeme: Lexeme) -> bool:
        is_barred = lexeme.kind == "NAME" and lexeme.text.endswith("bar")
        return is_barred and lexeme.text[:-3] in names.complex and lexeme.text not in names.counts

    run = formula.lexemes
    return [x._replace(kind="CONJUGATE", text=x.text[:-3]) if is_conjugate(x) else x for x in run]


def _arguments(run: Run, at: int) -> Run:
    """The inside of the round bracket that opens here, if it holds only bare letters."""
    inside = run[at + 1 : after_group(run, at) - 1] if starts(run, at, "OPEN", "(") else []
    is_list = [x.kind for x in inside] == ["NAME", "COMMA"] * (len(inside) // 2) + ["NAME"]
    return inside if is_list else []


def _with_arguments(displays: Displays, names: Names) -> Displays:
    """`W = 1/(z - 1)` defines W(z), if W(z) is written elsewhere and z is its variable."""
    variables: dict[tuple[str, bool], set[str]] = {}
    for left, right in _equalities(displays):
        if after_subscript(left, 1) == len(left) and left[0].text not in names.counts:
            scripted = in_subscripts(right)
            variables.setdefault((left[0].text, len(left) > 1), set()).update(
                x.text
                for at, x in enumerate(right)
                if at not in scripted and after_subscript(right, at + 1) == at + 1
            )
    lists: dict[tuple[str, bool], Run] = {}
    others = {
        "N",
        *INTEGERS,
        *names.indices,
        *names.defined,
        *(key[0] for key in names.scope.definitions),
    }
    others |= {"x"} if names.scope.setting.has_fields else set()
    others |= {key[0] for key, each in names.scope.symbols.items() if each.moves and not key[1]}
    for run in (formula.lexemes for display in displays for formula in display):
        for at, lexeme in enumerate(run):
            key = lexeme.text, starts(run, at + 1, "SCRIPT", "_")
            if key in variables and (inside := _arguments(run, after_subscript(run, at + 1))):
                letters = {x.text for x in inside[::2]} - {"t"}
                if letters and letters <= variables[key] - others:
                    lists.setdefault(key, inside)

    def completed(formula: Formula) -> Run:
        run = formula.lexemes
        end = after_subscript(run, 1)
        if (inside := lists.get((run[0].text, end > 1))) and starts(run, end, "RELATION", "="):
            moved = [x._replace(place=run[0].place) for x in inside]
            return [*run[:end], *made(run[0], "("), *moved, *made(run[0], ")"), *run[end:]]
        return run

    return _each(displays, completed)


def _with_parameters(displays: Displays, names: Names) -> Displays:
    """`G^{(ν)}(z)` and `G_ν(z)` are G(ν, z), if they are defined for a real constant ν."""
    constants = {key[0] for key, each in names.scope.symbols.items() if not (key[1] or each.moves)}
    constants -= {*INTEGERS, *names.indices}
    seen = set(names.counts)
    for left, right in _equalities(displays):
        letter = left[0].text
        if not _is_one_name(left) or letter in seen:
            continue
        seen.add(letter)
        for mark in "^_" if all(x.text != letter for x in right) else ():
            label, rest = _label(left, 0, mark)
            if len(label) == 1 and label[0].text in constants:
                arguments = _arguments(rest, _after_scripts(rest, 1))
                moved = [
                    [_label_as_argument(each, letter, mark, arguments) for each in display]
                    for display in displays
                ]
                if all(all(display) for display in moved):
                    displays = [[each for each in display if each] for display in moved]
                break
    return displays


def _label(run: Run, at: int, mark: str) -> tuple[Run, Run]:
    """The subscript, or the bracketed superscript, of the letter here, and the run without it."""
    start = at + 1
    while start < len(run) and run[start].kind == "SCRIPT" and run[start].text != mark:
        start = after_group(run, start + 1)
    if not starts(run, start, "SCRIPT", mark):
        return [], run
    inside = run[start + 2 : (end := after_group(run, start + 1)) - 1]
    if mark == "^":
        is_bracketed = starts(inside, 0, "OPEN", "(") and after_group(inside, 0) == len(inside)
        inside = inside[1:-1] if is_bracketed else []
    return inside, [*run[:start], *run[end:]]


def _label_as_argument(formula: Formula, letter: str, mark: str, own: Run) -> Formula | None:
    """None if the letter also occurs with no such label, and so has a second meaning."""
    run = formula.lexemes
    for at in reversed([at for at, each in enumerate(run) if each[:2] == ("NAME", letter)]):
        label, run = _label(run, at, mark)
        if not label:
            return None
        end, model = _after_scripts(run, at + 1), run[at]
        if own and starts(run, end, "OPEN", "("):
            run = [*run[: end + 1], *label, *made(model, ","), *run[end + 1 :]]
        else:
            listed = [*label, *made(model, "," * bool(own)), *own]
            run = [*run[:end], *made(model, "("), *listed, *made(model, ")"), *run[end:]]
    return replace(formula, lexemes=run)
