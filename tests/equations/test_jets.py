import sympy

from peakonsym.equations.jets import Jet, differentiated
from peakonsym.equations.symbols import u


def test_a_copy_of_dt_is_still_the_time_derivative():
    """Unpickling makes an equal but distinct function, which SymPy's cache then hands around."""
    sympy.core.cache.clear_cache()
    assert differentiated(sympy.Function("dt")(u)) == Jet("u", t=1).symbol
