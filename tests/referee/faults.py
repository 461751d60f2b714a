"""Faults to seed, each with a false claim that it lets the provers accept.

A fault replaces one piece of one line in a folder or file of the package. `seeded` changes the
functions in memory, and never the files.
"""

import gc
import sys
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

import peakonsym

PACKAGE = Path(peakonsym.__file__).parent


class Fault(NamedTuple):
    where: str
    old: str
    new: str
    claim: str


BINDING, RECOGNITION = "claims/binding", "claims/binding/recognition"
GENERAL, RULES, EXACT = "claims/every_n", "proof/every_n/rules", "proof/fixed_n/rules"
OWN = "equation: none; symbols: p, q; reals: b; "
THREE = "equation: none; N: 3; symbols: z[1..N], c[1..N]; "
ALL = "equation: none; N: all; symbols: z[1..N], c[1..N], p; "
MOMENTS = "B[n] := sum(c[i]*z[i]^n, i = 1..N); H := B[0]*B[2] - B[1]^2; "
PAIRS = "sum(prod(c[i], i in I)*prod({}, i < j in I), I in subsets(1..N, 2))"

FAULTS = {
    # The binder for one N
    "a range loses its last member": Fault(
        BINDING, "range(low, high + 1)", "range(low, high + (high < 5))",
        OWN + "sum(p*i, i = 1..5) = 10*p",
    ),
    "an exclusion is ignored": Fault(
        BINDING, "for at in members if at not in excluded", "for at in members",
        THREE + "sum(z[j], j = 1..N except 2) = z[1] + z[2] + z[3]",
    ),
    "the empty subset is left out": Fault(
        BINDING, "every = range(len(pool) + 1)", "every = range(1, len(pool) + 1)",
        THREE + "sum(prod(z[i], i in I), I in subsets(1..N)) = prod(1 + z[i], i = 1..N) - 1",
    ),
    "a subset is counted from its end": Fault(
        BINDING, "members[indices[0] - 1]", "members[-indices[0]]",
        THREE + "sum(z[I[1]], I in subsets(1..N, 2)) = z[2] + 2*z[3]",
    ),
    "the most general case wins": Fault(
        BINDING, "return case.generality, not", "return -case.generality, not",
        OWN + "F[0] := 1; F[k] := k*p; F[0] = 0",
    ),
    "the condition of a definition is ignored": Fault(
        BINDING, "return values if indexer.holds(case.conditions, values) else None",
        "return values", OWN + "F[k] := p if mod(k, 2) = 0; F[k] := q; F[3] = p",
    ),
    "an index is solved for with the wrong slope": Fault(
        BINDING, "(index - line) / slope", "(index - line) / slope + 1",
        OWN + "F[4 - k] := k*p; F[1] = 4*p",
    ),
    "the last case is taken, and not the first": Fault(
        BINDING, "in node.branches if binder", "in node.branches[::-1] if binder",
        OWN + "cases(p if k = 1, q) = q for k = 1..2",
    ),
    "a matrix is filled by columns": Fault(
        BINDING, "row: rows[i], column: columns[j]", "row: rows[j], column: columns[i]",
        THREE + "entry(matrix(z[i]*j, i = 1..N, j = 1..N), 1, 2) = z[2]",
    ),
    "matrices are multiplied from the right": Fault(
        BINDING, "reduce(_times, tables)", "reduce(_times, tables[::-1])",
        OWN + "[[1, p], [0, 1]]*[[1, 0], [q, 1]] = [[1, p], [q, 1 + p*q]]",
    ),
    "an inverse is transposed": Fault(
        BINDING, "return table(*matrix.shape, entry)",
        "return table(*matrix.shape, lambda i, j: entry(j, i))",
        OWN + "[[1, p], [0, 1]]^(-1) = [[1, 0], [-p, 1]]",
    ),
    "a real constant is taken to be positive": Fault(
        BINDING, 'if kind == "symbols" else', 'if kind in ("symbols", "reals") else',
        OWN + "abs(b) = b",
    ),
    "another time is ignored": Fault(
        BINDING, "return self.at_time(value, time)", "return value",
        "equation: ch; N: 2; a[1](0) = a[1]",
    ),
    "an argument x does not reach into other names": Fault(
        BINDING, "if place not in (None, x):", "if False:",
        "equation: none; reals: x; U := x^2; w(x) := dx(U); w(1) = 2*x",
    ),
    "an argument beside t is not held": Fault(
        BINDING, "if not _is_held(binder, entry, time, place):", "if True:",
        "equation: none; G(v, t) := dt(v*t); G(t, t) = 2*t",
    ),
    "an argument may hide a family": Fault(
        BINDING, "if counts - {0} and (", "if False and (",
        THREE + "H(z) := sum(z[k]^2, k = 1..N); H(5) = H(1)",
    ),
    "a derivative may overlook a held argument": Fault(
        BINDING, 'if not (has_time and hidden.beside == "t"):', "if False:",
        "equation: none; functions: f; R(v, t) := dt(v^2); R(f, t) = 0",
    ),
    "the equation of a field is not differentiated in x": Fault(
        BINDING, "found[0].in_x, in_x - found[0].in_x", "found[0].in_x, 0",
        "equation: none; fields: u; dt(u) := u^2; dx(dt(u)) = u^2",
    ),
    "the node at 0 has no weight": Fault(
        "claims/vocabulary.py", "pole_at_zero if label == 0 else 0", "pole_at_zero * 0",
        "equation: ch; N: 2; alpha[0] = a[1] + a[2]",
    ),
    "the string starts at 0": Fault(
        "claims/vocabulary.py", "S.NegativeOne if index == 0", "S.Zero if index == 0",
        "equation: dp; N: 2; sum(l[k], k = 0..N) = 1",
    ),
    "a residue grows at half its rate": Fault(
        "equations/train.py", "self.equation.closed_form.rate * derivative", "derivative",
        "equation: mch; N: 2; dt(a[1]) = a[1]/lambda[1]",
    ),
    "a strict inequality is read as a weak one": Fault(
        "claims/instance.py", '"<=" if sign.endswith("=") else "<"', '"<="',
        OWN + "b^2 > 0",
    ),
    # Recognition
    "any power of a difference is the Hankel kernel": Fault(
        RECOGNITION, "term.differences == 2 and", "term.differences >= 2 and",
        THREE + MOMENTS + PAIRS.format("(z[i] - z[j])^4") + " = H",
    ),
    "a divisor is overlooked": Fault(
        RECOGNITION, "Kernel.PFAFFIAN if divisors[0] else", "Kernel.PFAFFIAN if False else",
        THREE + MOMENTS + PAIRS.format("(z[i] - z[j])^2/(z[i] + z[j])") + " = H",
    ),
    "a constant of each pair is dropped": Fault(
        RECOGNITION, "raised(term.constants, size * (size - 1) / 2)", "[]",
        THREE + MOMENTS + PAIRS.format("3*(z[i] - z[j])^2") + " = H",
    ),
    "a label is lost": Fault(
        RECOGNITION, "(number - left_over + varying) / step", "varying / step",
        THREE + MOMENTS + "det(B[i+j+1], i = 0..1, j = 0..1) = H",
    ),
    "a Pfaffian has the wrong sign": Fault(
        RECOGNITION, "Factor(S.NegativeOne, S.One)]", "Factor(S.One, S.One)]",
        THREE + "S[r,s] := sum(c[i]*c[j]*z[i]^r*z[j]^s*(z[i] - z[j])/(z[i] + z[j]), "
        "i = 1..N, j = 1..N); pf(S[r,s], r = 0..1, s = 0..1) > 0 if z[1] < z[2] < z[3]",
    ),
    "a constant in a determinant is counted once": Fault(
        RECOGNITION, "return corner * size + (by_row", "return corner + (by_row",
        THREE + MOMENTS + "det(2*B[i+j], i = 0..1, j = 0..1) = 2*H",
    ),
    # The binder for every N
    "a reversed sum is negative": Fault(
        BINDING, "if not sympy.expand(length).is_nonnegative:", "if False:",
        ALL + "F[k] := k; F[sum(1, i = N..3)] = 4 - N",
    ),
    "greater is read as less": Fault(
        GENERAL, 'pair[::-1] if sign.startswith(">") else pair', "pair",
        ALL + "0 > z[k] for k = 1..N",
    ),
    "a condition on indices is reversed": Fault(
        GENERAL, "extent = extent.where(selects)", "extent = extent.where(sympy.Not(selects))",
        ALL + "cases(p if N < 5, 0) = p if N >= 5",
    ),
    "the last of a fixed range is left out": Fault(
        GENERAL, "for at in numbers]", "for at in numbers[:-1]]",
        ALL + "(k - 1)*(k - 2)*N = 0 for k = 1..3",
    ),
    # The prover for every N
    "only the first regions are covered": Fault(
        RULES, "        if not pending:", "        if True:",
        ALL + "cases(p if N > 3, 0) = p",
    ),
    "a split forgets its first values": Fault(
        RULES, "for at in range(by))]", "for at in range(by - 1))]",
        ALL + "cases(0 if N = 6, p) = p",
    ),
    "a split forgets a remainder": Fault(
        RULES, "for rest in range(by)]", "for rest in range(by - 1)]",
        ALL + "cases(0 if mod(N, 4) = 0, p) = p",
    ),
    "a weak sign proves a strict inequality": Fault(
        RULES, 'is_strict = claim.relation == "<"', "is_strict = False",
        "equation: ch; N: all; delta[k,0] > 0 for k = 1..N+1",
    ),
    "the sides of an equality are not compared": Fault(
        RULES, "reader.rational_parts(left - right)", "reader.rational_parts(left - left)",
        "equation: dp; N: all; W[k] = U[k]*V[k] for k = 1..N",
    ),
    "the order of an inequality is not looked at": Fault(
        RULES, "if sign_of(reader, right - left, strict=is_strict) < is_strict:",
        "if not sign_of(reader, right - left, strict=is_strict):",
        "equation: novikov; N: all; x[k+1] < x[k] for k = 1..N-1",
    ),
    # The prover for one N, on claims that hold at the first points that it tries
    "only one case of an unknown sign is proved": Fault(
        EXACT, "waiting += [[*taken[:at], -1] for at in range(len(choices), len(taken))]", "pass",
        OWN + "abs(b + 500) = b + 500",
    ),
    "sign is never zero": Fault(
        EXACT, "0 if signs.is_zero_in_this_case(value) else signs.in_this_case(value)",
        "signs.in_this_case(value)", OWN + "sign(p - 77)^2 = 1",
    ),
    "equal squares are equal": Fault(
        EXACT, "if left**2 == right**2 and self._signs.established(left * right) == 1:",
        "if left**2 == right**2:",
        OWN + "sqrt(p^2 + 900 - 60*sqrt(p^2 + 1) + 1) = 30 - sqrt(p^2 + 1)",
    ),
}  # fmt: skip


def _compiled(code):
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _compiled(inner)


def _forget_results():
    """Empty the package's caches, which would carry results into and out of a faulty run."""
    for name, module in [*sys.modules.items()]:
        for value in vars(module).values() if name.startswith("peakonsym.") else ():
            if hasattr(type(value), "cache_clear"):
                value.cache_clear()


@contextmanager
def seeded(fault):
    place = PACKAGE / fault.where
    paths = [place] if place.is_file() else place.rglob("*.py")
    found = [path for path in paths for _ in range(path.read_text("utf-8").count(fault.old))]
    assert len(found) == 1, f"{fault.old!r} stands {len(found)} times in {fault.where}"
    (path,), source = found, found[0].read_text("utf-8")
    module = import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
    before, after = (
        {(code.co_qualname, code.co_firstlineno): code for code in _compiled(whole)}
        for text in (source, source.replace(fault.old, fault.new))
        for whole in [compile(text, str(path), "exec")]
    )
    changed = {
        each: each.__code__
        for each in gc.get_objects()
        if isinstance(each, FunctionType) and each.__globals__ is vars(module)
        if (key := (each.__code__.co_qualname, each.__code__.co_firstlineno)) in after
        if before[key] != after[key]
    }
    assert changed, f"{fault.old!r} is in no function"
    try:
        for function, code in changed.items():
            function.__code__ = after[code.co_qualname, code.co_firstlineno]
        _forget_results()
        yield
    finally:
        for function, code in changed.items():
            function.__code__ = code
        _forget_results()
