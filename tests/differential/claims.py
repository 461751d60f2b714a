"""Write claim files at random: true laws with random formulas in them, and twins that look alike.

In a law, $A and $B are any real formulas, $P and $Q positive ones, and $S and $T square matrices.
A twin is usually false, but nothing depends on that: the judge decides.
"""

import random
import re
from dataclasses import dataclass

SCALAR_LAWS = """
($A + $B)^2 = $A^2 + 2*$A*$B + $B^2
($A^2 - $P^2)/($A - $P) = $A + $P
sqrt($A^2) = abs($A)
sqrt($P^2*$Q) = $P*sqrt($Q)
sqrt($P + $Q - 2*sqrt($P*$Q)) = abs(sqrt($P) - sqrt($Q))
($P^3)^(1/3) = $P
abs($A*$B) = abs($A)*abs($B)
abs($A - $B) = abs($B - $A)
abs(-$P) = $P
$A*sign($A) = abs($A)
sign($A*$P) = sign($A)
sign($A)^3 = sign($A)
sign($A - $A) + abs($B - $B) = 0
sign($P) = 1
ln($P*$Q) = ln($P) + ln($Q)
ln($A^2) = 2*ln(abs($A))
exp(ln($P) + $A) = $P*exp($A)
ln(exp($A)) = $A
$P^($A + 1) = $P*$P^$A
cosh($A)^2 - sinh($A)^2 = 1
tanh($A) = (exp(2*$A) - 1)/(exp(2*$A) + 1)
sin($A + $B) = sin($A)*cos($B) + cos($A)*sin($B)
cos(2*$A) = 1 - 2*sin($A)^2
sin($A + pi/2) = cos($A)
cos(pi - $A) = -cos($A)
tan($A)*cos($A) = sin($A)
abs(sin($A)) = sqrt(1 - cos($A)^2)
2*atanh($P/($P + 1)) = ln(2*$P + 1)
dt($A*$B) = dt($A)*$B + $A*dt($B)
dt(ln($P)) = dt($P)/$P
dt(sqrt($P))*2*sqrt($P) = dt($P)
dt(exp(-abs($A))) = -sign($A)*dt($A)*exp(-abs($A))
dt(dt(sin($A))) = cos($A)*dt(dt($A)) - sin($A)*dt($A)^2
0 < $P/($P + $Q) < 1
$A^2 + $B^2 >= 2*$A*$B
$P + 1/$P >= 2
abs($A) >= $A
abs($A + $B) <= abs($A) + abs($B)
exp(-$P) < 1
ln(1 + $P) > 0
sqrt($P + $Q) > sqrt($P)
-1 <= sign($A) <= 1
cos($A) <= 1
cosh($A) >= 1
$A^2 + $P > 0
det($S*$T) = det($S)*det($T)
trace($S*$T) = trace($T*$S)
transpose($S*$T) = transpose($T)*transpose($S)
($S + $T)^2 = $S^2 + $S*$T + $T*$S + $T^2
dt($S*$T) = dt($S)*$T + $S*dt($T)
det($S^-1)*det($S) = 1
"""
FAMILY_LAWS = """
sum($F[i], i = 1..N)^2 = sum($F[i]^2, i = 1..N) + 2*sum(prod($F[i], i in I), I in subsets(1..N, 2))
prod(1 + $F[i], i = 1..N) = sum(sum(prod($F[i], i in I), I in subsets(1..N, k)), k = 0..N)
sum($F[j], j = 1..N except k) + $F[k] = sum($F[j], j = 1..N) for k = 1..N
sum(sign($F[i] - $F[j])*$A, i = 1..N, j = 1..N) = 0
det($F[i]^(j - 1)*$P, i = 1..N, j = 1..N) = $P^N*prod($F[j] - $F[i], j = 1..N, i = 1..j-1)
trace(matrix($F[i]*$F[j] + i - j, i = 1..N, j = 1..N)) = sum($F[k]^2, k = 1..N)
prod([[1, $F[k]], [0, k]], k = 1..2) = [[1, $F[2] + 2*$F[1]], [0, 2]]
"""
IN_ORDER = """
abs($F[i] - $F[j]) = $F[j] - $F[i] for j = 1..N, i = 1..j
sign($F[1] - $F[N]) = -1
0 < exp($F[k] - $F[k+1]) < 1 for k = 1..N-1
sum(sign($F[k] - $F[j]), j = 1..N) = 2*k - N - 1 for k = 1..N
$F[1]*$P < $F[N]*$P
"""


@dataclass(frozen=True)
class Setting:
    """A file's header, the formulas that its laws are filled with, and laws of its own."""

    header: str
    positive: str
    real: str
    family: str = ""
    laws: str = ""


SETTINGS = (
    Setting(
        "equation: none\nsymbols: p, q\nreals: b, w",
        "p; q; exp(b)",
        "b; w; t; p - q; b*t",
        laws="at(dt($A), 0) = at(dt($A + p), 0)\nat($A*$B, p) = at($A, p)*at($B, p)",
    ),
    Setting(
        "equation: none\nsymbols: p\nreals: b, w\nassume: b < w\nassume: w <= 1\nassume: p > 10",
        "w - b; 1 - b; p - 10; p; p - w",
        "b; w; w - 1; p - 11; t",
        laws="abs(w - 1) = 1 - w\n(1 - w)*$P >= 0\nabs(b*p - p) = p - b*p\nsqrt(p) > 3",
    ),
    Setting(
        "equation: none\nreals: b, w\nassume: b*w > 1\nassume: b + w < 0",
        "b*w; b*w - 1; -b - w",
        "b; w; b - w",
        laws="abs(b*w) = b*w\nb + w < -2\nsign(b) = sign(w)\nb^2 + w^2 > 2",
    ),
    Setting(
        "equation: none\nsymbols: p\nreals: b\nfunctions: f, g, h\ndt(dt(f)) := -p*f\n"
        "dt(g) := b*g + f",
        "p; exp(f); 1 + g^2",
        "f; g; h; dt(f); t; b",
        laws="dt(dt(f)^2 + p*f^2) = 0\ndt(g*exp(-b*t)) = f*exp(-b*t)\ndt(dt(g)) = b*dt(g) + dt(f)",
    ),
    Setting(
        "equation: none\nsymbols: p\nreals: b\nfields: u, v",
        "p; exp(u); 1 + v^2",
        "u; v; dx(u); t; b",
        laws="dx(dt($A*u)) = dt(dx($A*u))\ndx($A*v) = dx($A)*v + $A*dx(v)\n"
        "dx($S*$T) = dx($S)*$T + $S*dx($T)\ndx(dx(u^2)) = 2*u*dx(dx(u)) + 2*dx(u)^2",
    ),
    Setting(
        "equation: none\nN: {n}\nreals: b\nfunctions: q[1..N], m[1..N]\n"
        "assume: q[k] < q[k+1] for k = 1..N-1\n"
        "dt(q[k]) := sum(m[j]*exp(-abs(q[k] - q[j])), j = 1..N)\n"
        "dt(m[k]) := m[k]*sum(m[j]*sign(q[k] - q[j])*exp(-abs(q[k] - q[j])), j = 1..N)",
        "q[2] - q[1]; 1 - exp(q[1] - q[N]); exp(q[1])",
        "q[1]; m[1]; m[N]; b",
        "q",
        IN_ORDER + "dt(sum(m[k], k = 1..N)) = 0\n"
        "dt(sum(m[i]*m[j]*exp(-abs(q[i] - q[j])), i = 1..N, j = 1..N)) = 0\n"
        "dt(det(m[j]*exp(-abs(q[i] - q[j])/2), i = 1..N, j = 1..N)) = 0",
    ),
    Setting(
        "equation: none\nN: {n}\nsymbols: z[1..N], c[1..N]\nassume: z[i] < z[i+1] for i = 1..N-1\n"
        "B[n] := sum(z[i]^n*c[i]*exp(z[i]*t), i = 1..N)\n"
        "D[k,n] := sum(prod(z[i]^n*c[i]*exp(z[i]*t), i in I)*prod((z[i] - z[j])^2, i < j in I), "
        "I in subsets(1..N, k))\n"
        "E[k,n] := sum(prod(z[i]^n*c[i]*exp(z[i]*t), i in I)*prod((z[i] - z[j])^2/(z[i] + z[j]), "
        "i < j in I), I in subsets(1..N, k))",
        "z[2] - z[1]; c[1]; D[2,0]; B[1]; E[2,1]",
        "z[1] - c[1]; t; B[0] - 1",
        "z",
        IN_ORDER + "D[k,0] = det(B[i+j], i = 0..k-1, j = 0..k-1) for k = 1..N\n"
        "D[k+1,0]*D[k-1,2] = D[k,0]*D[k,2] - D[k,1]^2 for k = 1..N\n"
        "dt(dt(ln(D[k,0]))) = D[k+1,0]*D[k-1,0]/D[k,0]^2 for k = 1..N\n"
        "dt(E[2,0]) = D[2,0]\nE[k,0]*E[k,1] > E[k+1,0]*E[k-1,1] for k = 1..N\n"
        "B[0]*B[2] > B[1]^2\ndt(D[N,1]) = D[N,1]*sum(z[i], i = 1..N)",
    ),
    Setting(
        "equation: ch\nN: {n}\nreals: b",
        "lambda[1]; a[2]; m[1]; delta[1,1]",
        "x[N]; b; lambda[1] - a[1]",
        laws=IN_ORDER.replace("$F", "x") + "sum(m[k], k = 1..N) = sum(1/lambda[k], k = 1..N)\n"
        "dt(x[k]) = sum(m[j]*exp(-abs(x[k] - x[j])), j = 1..N) for k = 1..N\n"
        "dt(m[k]) = m[k]*sum(m[j]*sign(x[k] - x[j])*exp(-abs(x[k] - x[j])), j = 1..N) for k = 1..N",
    ),
)

# Slips of the pen. Each replaces one match of its pattern.
SLIPS = (
    (r"\babs\(", "("),
    (r"\bsign\(([^()]*)\)", "1"),
    (r"\bsign\(", "abs("),
    (r" \+ (?!\$[ST])", " - "),
    (r" - ", " + "),
    (r"([<>])=", r"\1"),
    (r"\$[PQ]", "$A"),
    (r"\$P", "($B^2)"),
    (r"\$S\*\$T", "$T*$S"),
    (r"\$A", "($A + 1/10^12)"),
    (r"\$A", "abs($A)"),
    (r"\$P", "($P + abs($Q - 5000) + $Q - 5000)"),
    (r"\$P", "($P + abs($Q - 1/5000) - $Q + 1/5000)"),
    (r"\$A", "($A*sign($B)^2)"),
    (r"\^2\b", "^4"),
    (r"\bsin\(", "cos("),
    (r"\bdx\(", "dt("),
    (r"(?<!i = 1\.\.N, j = )(?<=[ij] = )1\.\.N\)", "2..N)"),
    (r"(?<!\^)\b2\*", "2.000001*"),
)


def _formula(chance, setting, is_positive, depth):
    if depth == 0:
        leaves = setting.positive if is_positive else f"{setting.real}; {setting.real}; 1/2"
        return f"({chance.choice(leaves.split('; '))})"
    shapes = ["{P} + {Q}", "{P}*{Q}", "{P}/{Q}", "sqrt({P})", "{A}^2 + {P}", "abs({A}) + 1"]
    if not is_positive:
        shapes = [
            "{A} + {B}",
            "{A} - {P}",
            "{A}*{B}",
            "{A}/{P}",
            "-{A}",
            "ln({P})",
            "abs({A})",
            "{P}",
        ]
    holes = {name: _formula(chance, setting, name in "PQ", depth - 1) for name in "ABPQ"}
    return f"({chance.choice(shapes).format(**holes)})"


def _filled(law, seed, setting):
    """The same seed fills a law and its twin alike."""
    chance = random.Random(seed)
    holes = {name: _formula(chance, setting, name in "PQ", chance.randint(0, 1)) for name in "ABPQ"}
    for name in "ST":
        a, b, c = (_formula(chance, setting, positive, 0) for positive in (True, False, False))
        holes[name] = f"[[{a}, {b}], [{c}, {chance.randint(2, 5)}]]"
    return re.sub(r"\$([A-Z])", lambda hole: holes.get(hole[1], setting.family), law)


def _slipped(law, chance):
    options = [(found, new) for old, new in SLIPS for found in re.finditer(old, law)]
    if not options:
        return re.sub(r" [=<>]=? (?![^ ]*\.\.)", r"\g<0>1/10^9 + ", law, count=1)
    found, new = chance.choice(options)
    return law[: found.start()] + found.expand(new) + law[found.end() :]


def random_file(seed, pairs):
    """A header, some true claims, and a twin of each."""
    chance, setting = random.Random(seed), SETTINGS[seed % len(SETTINGS)]
    common = SCALAR_LAWS + (FAMILY_LAWS if setting.family else "")
    pools = [[law for law in text.splitlines() if law] for text in (common, common, setting.laws)]
    laws = [(chance.choice(chance.choice(pools)), chance.random()) for _ in range(pairs)]
    return (
        setting.header.format(n=chance.choice((2, 2, 3))),
        [_filled(law, filling, setting) for law, filling in laws],
        [_filled(_slipped(law, chance), filling, setting) for law, filling in laws],
    )
