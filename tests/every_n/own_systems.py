"""Authors' own systems, written by hand as the trees that the claim language produces."""

from dataclasses import replace

from sympy import Abs, Function, Lambda, Rational, S, Sum, Symbol, exp, log, sign, symbols

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.record import SumFamily
from peakonsym.equations.symbols import N, dt, t
from peakonsym.proof.every_n.rules.proofs import GeneralClaim
from peakonsym.proof.every_n.rules.sums.sum_system import Flow, SumSystem

i, j, k = symbols("i j k", integer=True)
r, s = symbols("r s", real=True)
h = Symbol("h", positive=True)
f, z, w, q, p, y, m, n, L, R = map(Function, ("f", "z", "w", "q", "p", "y", "m", "n", "L", "R"))
SITES, GAPS = ((k, S.One, N),), ((k, S.One, N - 1),)


def system(kernel, flow, definitions, **more):
    lambdas = {function: Lambda(k, body) for function, body in definitions.items()}
    more.setdefault("nodes", (z,))
    return SumSystem(sums={f: SumFamily(kernel)}, flow=flow, definitions=lambdas, **more)


def over_sites(term, index=j):
    return Sum(term, (index, 1, N))


def peak(a, b):
    return exp(-Abs(q(a) - q(b)))


CH = {
    q: log(f(N + 1 - k, 0) / f(N - k, 2)),
    p: f(N + 1 - k, 0) * f(N - k, 2) / (f(N + 1 - k, 1) * f(N - k, 1)),
}
HAMILTONIAN = over_sites(over_sites(p(i) * p(j) * peak(i, j)), i)


def ch_in_moments():
    own = system(Kernel.HANKEL, Flow(), CH)
    return [
        GeneralClaim(own, dt(q(k)), "=", over_sites(p(j) * peak(k, j)), SITES),
        GeneralClaim(
            own, dt(p(k)), "=", p(k) * over_sites(p(j) * sign(q(k) - q(j)) * peak(k, j)), SITES
        ),
        GeneralClaim(own, q(k), "<", q(k + 1), GAPS),
        GeneralClaim(own, over_sites(p(k), k), "=", over_sites(1 / z(i), i)),
    ]


def ch_hamiltonian():
    own = system(Kernel.HANKEL, Flow(), CH)
    return [
        GeneralClaim(own, HAMILTONIAN, "=", over_sites(z(i) ** -2, i)),
        GeneralClaim(own, dt(HAMILTONIAN) + over_sites(p(j)), "=", over_sites(1 / z(i), i)),
    ]


def nonisospectral_ch():
    tails = {
        L: Sum(p(j) * exp(q(j) - q(k)), (j, 1, k - 1)),
        R: Sum(p(j) * exp(q(k) - q(j)), (j, k + 1, N)),
    }
    own = system(Kernel.HANKEL, Flow(s, r), CH | tails, real=frozenset({r, s}))
    velocity = s * (L(k) + p(k) + R(k)) + 2 * r * (R(k) - Sum(p(j), (j, k + 1, N)))
    growth = s * p(k) * (L(k) - R(k)) - r * p(k) * (p(k) + 2 * R(k))
    return [
        GeneralClaim(own, dt(q(k)), "=", velocity, SITES),
        GeneralClaim(own, dt(p(k)), "=", growth, SITES),
        GeneralClaim(own, dt(dt(q(k))), "=", dt(velocity), SITES),
    ]


def toda():
    own = system(Kernel.HANKEL, Flow(inverted=True), {q: log(f(k, 0) / f(k - 1, 0))})
    force = exp(q(k + 1) - q(k)) - exp(q(k) - q(k - 1))
    energy = over_sites(dt(q(k)) ** 2, k) + 2 * Sum(exp(q(k + 1) - q(k)), (k, 1, N - 1))
    return [
        GeneralClaim(own, dt(dt(q(k))), "=", force, ((k, S(2), N - 1),)),
        GeneralClaim(own, over_sites(dt(q(k)), k), "=", over_sites(z(i), i)),
        GeneralClaim(own, Sum(q(j), (j, 1, k)), "=", log(f(k, 0)), SITES),
        GeneralClaim(own, energy, "=", over_sites(z(i) ** 2, i)),
    ]


def two_component_mch():
    sites = {
        q: log(f(N + 1 - k, 0) ** 2 / (m(k) * f(N + 1 - k, 1) * f(N - k, 1))),
        y: log(n(k) * f(N + 1 - k, 0) * f(N - k, 0) / f(N - k, 1) ** 2),
    }
    domains = dict.fromkeys((m, n), (S.One, N))
    own = system(Kernel.HANKEL, Flow(S(2)), sites, positive=frozenset({m, n}), domains=domains)

    def left(last):
        return Sum(m(j) * exp(q(j)), (j, 1, last))

    def right(first):
        return Sum(n(j) * exp(-y(j)), (j, first, N))

    return [
        GeneralClaim(
            own, dt(q(k)), "=", 2 * (m(k) * exp(q(k)) + 2 * left(k - 1)) * right(k), SITES
        ),
        GeneralClaim(
            own, dt(y(k)), "=", 2 * left(k) * (n(k) * exp(-y(k)) + 2 * right(k + 1)), SITES
        ),
    ]


def dp_from_the_right():
    """Degasperis–Procesi with the sites counted from the right from 0, and a time scale h."""

    def bimoment(size):
        return f(size, 0) * f(size, 1) - f(size + 1, 0) * f(size - 1, 1)

    sites = {
        q: log(f(k + 1, 0) / f(k, 1)),
        p: h * f(k + 1, 0) ** 2 * f(k, 1) ** 2 / (bimoment(k + 1) * bimoment(k)),
    }
    own = system(Kernel.PFAFFIAN, Flow(h), sites, positive=frozenset({h}))
    ranges, span = ((k, S.Zero, N - 1),), (j, 0, N - 1)
    slope = Sum(p(j) * sign(q(k) - q(j)) * peak(k, j), span)
    return [
        GeneralClaim(own, dt(q(k)), "=", Sum(p(j) * peak(k, j), span), ranges),
        GeneralClaim(own, dt(p(k)), "=", 2 * p(k) * slope, ranges),
        GeneralClaim(own, Sum(p(j), span), "=", h * over_sites(1 / z(i), i)),
    ]


def scaled_and_damped():
    """CH with factors that vary with the index, and in the time (1 − exp(−h t))/h."""
    g = Function("g")
    scaled = Lambda((k, j), (-2) ** k * h ** (k * (k - 1) / 2) * f(k, j))
    sites = {
        q: log(-g(N + 1 - k, 0) / g(N - k, 2) / h ** (N - k)),
        p: exp(-h * t) * g(N + 1 - k, 0) * g(N - k, 2) / (g(N + 1 - k, 1) * g(N - k, 1)),
    }
    own = system(Kernel.HANKEL, Flow(exp(-h * t)), sites, positive=frozenset({h}))
    own = replace(own, definitions={**own.definitions, g: scaled})
    slope = over_sites(p(j) * sign(q(k) - q(j)) * peak(k, j))
    return [
        GeneralClaim(own, dt(q(k)), "=", over_sites(p(j) * peak(k, j)), SITES),
        GeneralClaim(own, dt(p(k)), "=", p(k) * (slope - h), SITES),
    ]


def constants_and_indices():
    domains = dict.fromkeys((m, n), (S.One, N))
    more = {"positive": frozenset({m}), "real": frozenset({n, r}), "domains": domains}
    own = system(Kernel.HANKEL, Flow(), CH, **more)
    halves = Sum(m(j) - r * n(j), (j, 1, k)) + Sum(m(j) - r * n(j), (j, k + 1, N))
    return [
        GeneralClaim(own, halves, "=", over_sites(m(j) - r * n(j)), SITES),
        GeneralClaim(own, Sum(r + p(j), (j, 1, k)), "=", k * r + Sum(p(j), (j, 1, k)), SITES),
        GeneralClaim(own, Sum(p(j) ** 3, (j, 1, k)), "=", Sum(p(j - 1) ** 3, (j, 2, k + 1)), SITES),
        GeneralClaim(own, over_sites(sign(k - j)), "=", 2 * k - 1 - N, SITES),
    ]


def geng_xue_pairs():
    """The sites in u of an interlacing layout of N pairs, where the rightmost site is in v."""
    own = SumSystem(sums={f: SumFamily(Kernel.CAUCHY)}, poles=(N, N - 1), nodes=(z, w))
    share = f(j, j, 0, 0) * f(j, j - 1, 0, 1) / (f(j, j, 1, 0) * f(j - 1, j - 1, 1, 0))
    tail = f(k + 1, k, -1, 1) / f(k, k, 1, 0)
    other = replace(own, flow=Flow(Rational(1, 2), inverted=True))
    rate = dt(log(f(j, j, 0, 0) / f(j - 1, j - 1, 0, 0)))
    return [
        GeneralClaim(own, Sum(share, (j, 1, k)), "=", f(1, 0, -1, 0) - tail, GAPS),
        GeneralClaim(other, Sum(rate, (j, 1, k)), "=", dt(f(k, k, 0, 0)) / f(k, k, 0, 0), GAPS),
    ]


SYSTEMS = (
    ch_in_moments,
    ch_hamiltonian,
    nonisospectral_ch,
    toda,
    two_component_mch,
    dp_from_the_right,
    scaled_and_damped,
    constants_and_indices,
    geng_xue_pairs,
)
