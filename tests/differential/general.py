"""Write claims for every N at random, with cases, arguments and partial derivatives in them.

In a law, $F and $G are names of families with random definitions, $A is a constant, $C a condition
on k and N, and $I an index that depends on N. Each law is true, and a twin has one slip in it.
"""

import random
import re

HEADERS = (
    (
        "equation: none\nsymbols: z[1..N], p\nreals: c[1..N], b",
        "z[k]; c[k]; b*z[k]; k*p; exp(c[k]*t); N - k",
    ),
    (
        "equation: none\nsymbols: z[1..N], p\nreals: b\nfunctions: c[1..N]\n"
        "assume: z[k] < z[k+1] for k = 1..N-1\ndt(c[k]) := z[k]*c[k]",
        "z[k]; c[k]; c[k]^2; z[k] - z[1]; b*k",
    ),
    ("equation: ch\nsymbols: p\nreals: b", "a[k]; lambda[k]; delta[k,0]; delta[k-1,2]; m[k]; k*b"),
    ("equation: dp\nsymbols: p\nreals: b", "U[k]; V[k-1]; a[k]/lambda[k]; exp(x[k]); b"),
)
CONDITIONS = "k = 1; k < N; k = N; mod(k, 2) = 0; 2*k <= N; k > 3; N > 4; mod(N - k, 3) = 1; k != 2"
INDICES = "1; N; ceil(N/2); min(N, 3); max(1, N - 4); 1 + mod(N, 1); N - floor(N/3)"
LAWS = """
sum($F[k] + $G[k], k = 1..N) = sum($F[k], k = 1..N) + sum($G[j], j = 1..N)
sum($F[N+1-k], k = 1..N) = sum($F[k], k = 1..N)
sum($F[k+1] - $F[k], k = 1..N-1) = $F[N] - $F[1]
sum($F[k], k = 1..$I) + sum($F[k], k = $I+1..N) = sum($F[k], k = 1..N)
sum($F[j], j = 1..N except k) = sum($F[j], j = 1..N) - $F[k] for k = 1..N
sum($A, k = 1..$I) = $I*$A
sum(p, k = 4..N) = max(N - 3, 0)*p
sum(1, k = N..5) = max(6 - N, 0)
prod($F[j], j = k+1..k) = 1 for k = 1..N
cases($F[k] if $C, $G[k]) + cases($G[k] if $C, $F[k]) = $F[k] + $G[k] for k = 1..N
cases($F[k] if $C, $G[k]) = $F[k] for k = 1..N if $C
cases(p if $C, 2*p)^2 > 0 for k = 1..N
sum(cases($F[k] if k = $I, 0), k = 1..N) = $F[$I]
sum(cases($F[k] if $C, 0) + cases(0 if $C, $F[k]), k = 1..N) = sum($F[k], k = 1..N)
sign(k - $I)*(k - $I) = abs(k - $I) for k = 1..N
$F[k]^2 + p > 0 for k = 1..N
dt($F[k]*$G[k]) = dt($F[k])*$G[k] + $F[k]*dt($G[k]) for k = 1..N
dt(sum($F[k], k = 1..N)) = sum(dt($F[k]), k = 1..N)
square($F[k] + $A) = square($F[k]) + 2*$A*$F[k] + square($A) for k = 1..N
square(square($F[$I])) = $F[$I]^4
rate($F[k]*$G[k]) = rate($F[k])*$G[k] + $F[k]*dt($G[k]) for k = 1..N
held($F[k], t) = 2*t*$F[k] for k = 1..N
held($A, 2*t) = 4*t*$A
scaled[k]($G[k]) = k*$G[k]*$F[k] for k = 1..N
slope($F[k]) = 3*$F[k]^2 for k = 1..N
partial(b^2*$F[k], b) = 2*b*$F[k] + b^2*partial($F[k], b) for k = 1..N
partial(sum(p*$F[k], k = 1..N), p) = sum($F[k] + p*partial($F[k], p), k = 1..N)
partial(square(b*p), b) = 2*b*p^2
at($F[k]*t, 2*t) = 2*t*at($F[k], 2*t) for k = 1..N
"""
OPERATORS = """square(v) := v^2
rate(v) := dt(v) + t*v
held(v, t) := dt(v*t^2)
scaled[k](v) := k*v*F[k]
slope(v) := partial(v^3, v)"""

# Most slips show only at some N, or at an end of a range.
SLIPS = (
    (r"1\.\.N\)", "1..min(N, 5))"),
    (r"1\.\.N\)", "2..N)"),
    (r"\.\.N-1", "..N"),
    (r"\$I", "min($I, 4)"),
    (r"\$I", "($I + 1)"),
    (r"\$C", "$C and N != 6"),
    (r"\$C", "k < 5"),
    (r"\$F\[k\]", "cases(0 if k = 5, $F[k])"),
    (r"\$F\[k\]", "$F[min(k, 3)]"),
    (r"\$F\[k\]", "$F[k+1]"),
    (r"\$A", "($A + floor(N/6))"),
    (r"\$A", "$A*(N - 4)/(N - 4)"),
    (r"max\(([^()]*), 0\)", r"(\1)"),
    (r"\bp\b(?![^()]*\) =)", "b"),
    (r" \+ ", " - "),
    (r"\b2\*", "3*"),
)


def _choice(chance, options):
    return chance.choice(options.split("; "))


def _family(chance, name, members):
    one, other = (_choice(chance, members) for _ in range(2))
    shapes = [
        f"{name}[k] := {one}",
        f"{name}[k] := ({one})*({other}) + p",
        f"{name}[k] := cases({one} if {_choice(chance, CONDITIONS)}, {other})",
        f"{name}[1] := p\n{name}[k] := {one}",
        f"{name}[k] := {one} if {_choice(chance, CONDITIONS)}\n{name}[k] := {other}",
    ]
    return chance.choice(shapes)


def random_claims(seed, pairs):
    """A file under `N: all` with so many laws, and after them a twin of each."""
    chance, (header, members) = random.Random(seed), HEADERS[seed % len(HEADERS)]
    laws, twins = [], []
    for law in chance.sample(LAWS.strip().splitlines(), pairs):
        holes = {"F": "F", "G": "G", "A": f"({_choice(chance, 'b; p; b*p - 1; N*p')})"}
        holes |= {"C": _choice(chance, CONDITIONS), "I": f"({_choice(chance, INDICES)})"}
        found, new = chance.choice(
            [(found, new) for old, new in SLIPS for found in re.finditer(old, law)]
            or [(re.search(" = ", law), " = floor(N/5) + ")]
        )
        twin = law[: found.start()] + found.expand(new) + law[found.end() :]
        for lines, line in ((laws, law), (twins, twin)):
            lines.append(re.sub(r"\$([A-Z])", lambda hole, holes=holes: holes[hole[1]], line))
    families = [_family(chance, name, members) for name in "FG"]
    return "\n".join(["N: all", header, *families, OPERATORS, *laws, *twins])
