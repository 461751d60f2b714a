"""The peakon ODEs with their absolute values, typed in from the survey and integrated by SciPy."""

import numpy as np
from scipy.integrate import solve_ivp


def right_hand_side(equation, layout):
    in_u = np.array([letter == "u" for letter in layout])

    def rates(t, y):
        x, m = np.split(y, 2)
        distance = x[:, None] - x[None, :]
        peaks = np.exp(-np.abs(distance))
        slopes = -np.sign(distance) * peaks
        u, u_x, v, v_x = (f @ (m * mask) for mask in (in_u, ~in_u) for f in (peaks, slopes))
        if equation == "gx":
            growth = np.where(in_u, u * v_x - 2 * u_x * v, u_x * v - 2 * u * v_x)
            return np.concatenate([u * v, m * growth])
        velocity, growth = {
            "ch": (u, -u_x),
            "dp": (u, -2 * u_x),
            "novikov": (u * u, -u * u_x),
            "mch": (u * u - u_x * u_x - m * m, 0 * u),
        }[equation]
        return np.concatenate([velocity, m * growth])

    return rates


def integrate(equation, layout, x, m, time, tolerance=1e-12):
    """The state at the time, as x followed by m."""
    start = np.array([*x, *m], dtype=float)
    rates = right_hand_side(equation, layout)
    result = solve_ivp(rates, (0, time), start, "DOP853", rtol=tolerance, atol=tolerance)
    assert result.success
    return result.y[:, -1]


def state(motion, time):
    return np.concatenate([motion.positions(time), motion.amplitudes(time)])


def assert_solves(motion, start, stop, tolerance=1e-8):
    """The motion's state at `start`, integrated, gives its state at `stop`."""
    x, m = motion.positions(start), motion.amplitudes(start)
    expected = integrate(motion.equation, motion.layout, x, m, stop - start)
    np.testing.assert_allclose(state(motion, stop), expected, rtol=tolerance, atol=tolerance)
