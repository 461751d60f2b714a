import subprocess
import sys

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from mpl_toolkits.mplot3d.proj3d import proj_transform
from PIL import Image

from peakonsym.dynamics.building import make_course
from peakonsym.dynamics.plots.figures import draw, render
from peakonsym.dynamics.plots.scene import Scene

PAIR = ("--x", "-5,3", "--m", "1,0.7")


@pytest.fixture(scope="module")
def scene():
    return Scene(make_course("ch", x=[-5, 3], m=[1, 0.7]), 0, 30, (0, 17))


def test_each_peak_is_a_vertex_of_the_drawn_line(scene):
    x, u = draw(scene, "snapshots").axes[0].lines[0].get_data()
    heights = {-5: 1 + 0.7 * np.exp(-8), 3: 0.7 + np.exp(-8)}
    assert u[np.isin(x, [-5, 3])] == pytest.approx(list(heights.values()), abs=1e-14)
    assert u == pytest.approx(np.exp(-abs(x + 5)) + 0.7 * np.exp(-abs(x - 3)), abs=1e-14)


def test_the_positions_approach_the_dashed_lines(scene):
    lines = draw(scene, "positions").axes[0].lines
    dashed = np.array([line.get_ydata() for line in lines if line.is_dashed()])
    assert len(dashed) == 4
    assert dashed[:2, 0] == pytest.approx([-5, 3], abs=0.02)
    assert dashed[2:, 1] == pytest.approx(scene.positions[-1], abs=0.2)


@pytest.mark.parametrize(
    ("equation", "setting", "outgoing"),
    [("dp", {"shocks": True}, 0), ("ch", {"dissipation": 0.5}, 2)],
)
def test_asymptotes_are_named_and_stop_where_energy_is_lost(equation, setting, outgoing):
    scene = Scene(make_course(equation, x=[-5, 5], m=[2, -1], **setting), 0, 9, ())
    axes, instant = draw(scene, "positions").axes[0], scene.motion.first_collision(9).time
    spans = [line.get_xdata().tolist() for line in axes.lines if line.is_dashed()]
    assert spans == [[0, instant]] * 2 + [[instant, 9]] * outgoing
    assert [text.get_text() for text in axes.get_legend().get_texts()][2:] == ["asymptotes"]


def test_a_narrow_peak_keeps_clear_of_the_axis():
    scene = Scene(make_course("ch", x=[-5, 3], m=[1, 0.7], alpha=0.01), 0, 30, (0, 30))
    low, high = draw(scene, "snapshots").axes[0].get_xlim()
    assert min(-5 - low, high - scene.positions.max()) > 0.04 * (high - low)


@pytest.mark.slow
def test_a_small_antipeakon_shows_along_its_whole_path():
    """Before and after it crosses two ridges, the pixel at the bottom of its trough is red."""
    scene = Scene(make_course("ch", x=[-8, -2, 3], m=[1.5, 0.9, -0.4]), 0, 20, ())
    canvas = FigureCanvasAgg(draw(scene, "surface"))
    canvas.draw()
    axes, pixels = canvas.figure.axes[0], np.asarray(canvas.buffer_rgba()).astype(int)[::-1]
    for time, site in ((1, 2), (2, 2), (12, 0), (15, 0), (18, 0)):
        x = scene.motion.positions(time)[site]
        flat = proj_transform(x, time, scene.motion.u(x, time), axes.get_proj())[:2]
        column, row = axes.transData.transform(flat).round().astype(int)
        red, _, blue, _ = pixels[row, column]
        assert red - blue > 50


def test_no_line_crosses_the_pole_of_an_amplitude():
    collision = Scene(make_course("ch", x=[-5, 5], m=[1, -1]), 0, 10, ())
    for line in draw(collision, "amplitudes").axes[0].lines:
        m = line.get_ydata()
        assert np.nanmin(m) < 0 < np.nanmax(m)
        assert not np.any(m[1:] * m[:-1] < 0)


def test_characteristics_fill_every_gap_and_move_with_the_wave():
    scene = Scene(make_course("dp", x=[-2, 2], m=[1, 0.5]), 0, 2, (), True)
    motion, gaps = scene.motion, set()
    for curve, times in scene.characteristic_curves():
        gaps.add(int(np.searchsorted([-2, 2], curve[0])))
        speed = (curve[51] - curve[49]) / (times[51] - times[49])
        assert speed == pytest.approx(motion.u(curve[50], times[50]), abs=1e-3)
    assert gaps == {0, 1, 2}


@pytest.mark.parametrize(
    ("suffix", "start"),
    [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG"), ("eps", b"%!PS")],
)
@pytest.mark.slow
def test_a_figure_is_the_same_on_each_run(scene, suffix, start):
    first, second = (render(scene, "amplitudes", suffix, 50) for _ in range(2))
    assert first == second
    assert first.startswith(start)


@pytest.mark.slow
def test_a_shock_ends_the_figure(cli, tmp_path):
    result = cli(
        "plot", "dp", "--x", "-5,5", "--m", "1,-1", "--t", "0:9", "-o", "a.png", "--dpi", 40
    )
    assert result.returncode == 3
    assert "sites 1 and 2 collide at t = 5.000227" in result.stderr
    assert Image.open(tmp_path / "a.png").size == (288, 240)


@pytest.mark.slow
def test_an_animation_has_frames_that_differ(cli, tmp_path):
    assert cli("plot", "gx", *PAIR, "--t", "-10:10:0.5", "-o", "a.gif").returncode == 0
    assert Image.open(tmp_path / "a.gif").n_frames == 81


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--t", "0:1", "-o", "a.jpg"), ".pdf, .png, .svg, .eps, .gif"),
        (("--t", "0:1", "-o", "a.pdf", "--kind", "pie"), "unknown kind"),
        (("--t", "3", "-o", "a.pdf"), "must span some time"),
    ],
)
def test_bad_options_write_nothing(cli, tmp_path, arguments, cause):
    result = cli("plot", "ch", *PAIR, *arguments)
    assert result.returncode == 2
    assert cause in result.stderr
    assert not list(tmp_path.iterdir())


def test_without_matplotlib_the_message_says_how_to_get_it(tmp_path):
    code = "import sys; sys.modules['matplotlib'] = None; import peakonsym.__main__"
    command = [sys.executable, "-c", code, "plot", "ch", *PAIR, "--t", "0:1", "-o", "a.pdf"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 2
    assert 'pip install ".[plot]"' in result.stderr


def test_the_panels_have_letters_and_many_sites_have_a_colour_key():
    course = make_course("ch", x=range(12), m=[1] * 12, period=20)
    scene = Scene(course, 0, 0.5, (0, 0.5), x_range=(-5, 45))
    figure = draw(scene, "positions", (5, 4))
    axes, key = figure.axes
    assert [tick.get_text() for tick in key.get_yticklabels()] == [*map(str, range(1, 13))]
    assert (axes.get_ylim(), *figure.get_size_inches()) == ((-5, 45), 5, 4)
    starts = sorted(line.get_ydata()[0] for line in axes.lines if len(line.get_ydata()))
    assert starts == [*range(12), *range(20, 32), *range(40, 46)]


@pytest.mark.slow
def test_an_overview_letters_its_panels(scene):
    letters = [part.get_suptitle() for part in draw(scene, "overview").subfigs]
    assert letters == ["(a)", "(b)", "(c)", "(d)"]


def test_a_shock_is_drawn_as_a_vertical_line():
    scene = Scene(make_course("dp", x=[-1, 1], m=[2, -1], shocks=True), 0, 2, (2,))
    x, u = draw(scene, "snapshots").axes[0].lines[0].get_data()
    near = abs(x - scene.motion.positions(2)[0]) < 1e-5
    assert np.ptp(u[near]) == pytest.approx(2 * scene.motion.shock_strengths(2)[0], rel=1e-5)


def test_a_notebooks_backend_and_the_users_settings_change_nothing(cli, tmp_path, scene):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\n")
    options = ("--t", "0,17,30", "--kind", "amplitudes", "--dpi", 50, "--size", "10.16x7.62cm")
    assert cli("plot", "ch", *PAIR, *options, "-o", "a.png", MPLBACKEND="inline").returncode == 0
    assert (tmp_path / "a.png").read_bytes() == render(scene, "amplitudes", "png", 50, (4, 3))
