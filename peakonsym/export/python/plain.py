"""A module of formulas alone, with every sum written out. It runs on floats, arrays and mpmath."""

import re
from collections.abc import Iterable, Mapping

import sympy
from sympy import Expr, Symbol

from peakonsym._errors import InputError
from peakonsym.equations.symbols import t, x
from peakonsym.equations.train import Train
from peakonsym.export.keywords import keywords
from peakonsym.export.listing import Listing, site_symbols, variable
from peakonsym.export.python.printer import FUNCTIONS, INDENT, assignment, packed
from peakonsym.export.subject import Subject
from peakonsym.export.terms import MAX_N_DEGENERATE, MAX_N_EXPANDED, has_simple_spectrum, terms_of
from peakonsym.export.text import fill

_LARGEST_EXPONENT = 700  # exp of a little more is past the range of a double


def check_plain(train: Train) -> None:
    limit = MAX_N_EXPANDED if has_simple_spectrum(train) else MAX_N_DEGENERATE
    if train.n > limit:
        raise InputError(
            f"N = {train.n} is past the limit of {limit} for plain, which writes out every term"
        )


def to_plain(subject: Subject) -> str:
    train, listing = subject.train, Listing(subject.train)
    check_plain(train)
    alpha, power = sympy.Rational(subject.alpha), listing.form.power
    sites, masses = site_symbols("x", train.n), site_symbols("m", train.n)
    sums = {atom: sympy.Add(*terms_of(train, atom)) for atom in listing.sums}
    names = listing.parameter_names | {atom: variable(atom) for atom in sums}
    names |= {symbol: symbol.name.replace("_", "") for symbol in (*sites, *masses)}
    steps = [
        *((a, sympy.factor_terms(later)) for a, later in train.advanced(t / alpha).items()),
        *sums.items(),
        *(
            (site, alpha * sympy.log(X, evaluate=False) / power)
            for site, X in zip(sites, listing.positions, strict=True)
        ),
        *(
            (mass, M * sympy.exp((power - 1) * site / alpha))
            for mass, site, M in zip(masses, sites, listing.amplitudes, strict=True)
            if M not in train.symbols or power != 1
        ),
    ]
    peakons = [
        mass * sympy.exp(-sympy.Abs(x - site, evaluate=False) / alpha, evaluate=False)
        for mass, site in zip(masses, sites, strict=True)
    ]
    for wave in train.equation.components:
        own = (each for each, letter in zip(peakons, train.layout, strict=True) if letter == wave)
        steps.append((Symbol(wave), sympy.Add(*own)))
    lines = [assignment(names.get(left, str(left)), right, names) for left, right in steps]
    degree = max(_degree(each, sums, train) for each in (*listing.positions, *listing.amplitudes))
    return fill(
        __package__,
        "plain.py.j2",
        subject=subject,
        train=train,
        keywords=keywords(subject),
        lines=lines,
        sites=[names[site] for site in sites],
        masses=[names[mass] for mass in masses],
        constant=not all(each.has(*sums) for each in (*listing.positions, *listing.amplitudes)),
        reach=degree and f"{float(_LARGEST_EXPONENT / (degree * subject.speed)):.3g}",
        packed=packed,
        **arithmetic(lines, ["x", "t"], train.parameters, names),
    )


def arithmetic(
    lines: Iterable[str],
    variables: list[str],
    parameters: Mapping[str, tuple[Symbol, ...] | Symbol],
    names: Mapping[Expr, str],
) -> dict[str, object]:
    """What the templates need to choose between NumPy and mpmath, for a function with these lines.

    `opening` is the statement that fetches the functions and converts the arguments.
    """
    called = set(re.findall(r"(\w+)\(", " ".join(lines)))
    functions = {name: in_numpy for name, in_numpy in FUNCTIONS.items() if name in called}
    lists = {name: symbols for name, symbols in parameters.items() if symbols != ()}
    targets = [*functions, *variables]
    for symbols in lists.values():
        if isinstance(symbols, tuple):
            targets += f"[{'|'.join(names[symbol] for symbol in symbols)}]".split("|")
        else:
            targets.append(names[symbols])
    targets[0] += "," * (len(targets) == 1)
    call = f" = _arithmetic({', '.join([*variables, *lists])})"
    if len(opening := packed("", targets, call, 1)) != len(INDENT + ", ".join(targets) + call):
        opening = packed("(", targets, f"){call}", 1)
    longest = max((len(each) for each in lists.values() if isinstance(each, tuple)), default=1)
    return {"functions": functions, "opening": opening, "longest": longest}


def _degree(expression: Expr, sums: Mapping[Expr, Expr], train: Train) -> int:
    """The most residues that are multiplied together on the way to the value."""
    if expression in sums:
        return _degree(sums[expression], sums, train)
    if expression.is_Add:
        return max(_degree(term, sums, train) for term in expression.args)
    if expression.is_Mul or expression.is_Pow:
        powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(expression)]
        degrees = [_degree(base, sums, train) * int(exponent) for base, exponent in powers]
        return max(sum(d for d in degrees if d > 0), -sum(d for d in degrees if d < 0))
    return int(expression in train.flow)
