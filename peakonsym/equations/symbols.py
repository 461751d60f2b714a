"""The symbols in which the equations are stated."""

from sympy import Eq, Expr, Function, Mod, Piecewise, Symbol, symbols

t, x = symbols("t x", real=True)

# Where a site stands. It is the k-th of N from the right. Neighbours in one component form a
# group: the site is the i-th from the left of n in its group, the p-th of G from the right.
N, k, G, p, i, n = symbols("N k G p i n", integer=True)
j, r, s = symbols("j r s", integer=True)  # bound variables in definitions

# At a site: its amplitude, and each wave with its slope, the average of the one-sided slopes.
m, u, u_x, v, v_x = symbols("m u u_x v v_x", real=True)

# The spectral parameter, a string's length and masses, and the entries of the propagated vector.
z = Symbol("lambda")
l, g, h = symbols("l g h")
phi = symbols("phi_1:4")

theta = Symbol("theta", positive=True)  # selects one characteristic between two sites

# dt(f) is the derivative of f along the motion. SymPy leaves it alone, and the provers apply it.
dt = Function("dt")
# dx(f) is the derivative in x. partial(f, q) is the derivative by the symbol q, with all other
# symbols, derivatives of unknown functions and t held fixed.
dx, partial = Function("dx"), Function("partial")

# The subset sums. Sizes come first, then labels.
delta, U, J, H = (Function(name) for name in ("delta", "U", "J", "H"))


def by_parity(index: Expr, *, even: Expr, odd: Expr) -> Expr:
    """One of two expressions, chosen as soon as the parity of the index is known."""
    return Piecewise((even, Eq(Mod(index, 2), 0)), (odd, True))


def numbered(stem: str, count: int) -> tuple[Symbol, ...]:
    """The positive parameters stem_1, ..., stem_count."""
    return tuple(Symbol(f"{stem}_{index + 1}", positive=True) for index in range(count))
