"""Draw a scene with Matplotlib, at the size and in the fonts of a journal page."""

import io
import math
import re
from collections.abc import Callable
from typing import Any

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from peakonsym.dynamics.plots.scene import Scene
from peakonsym.dynamics.plots.surface import surface
from peakonsym.dynamics.superposition import Floats

# The colours of Okabe and Ito, which readers with any common colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_WAVE_COLOURS = {"u": _COLOURS[0], "v": _COLOURS[1]}
_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.2,
    "lines.solid_joinstyle": "miter",
    "legend.frameon": False,
    "path.simplify": False,  # simplifying a path would move its peaks
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "peakonsym",
}
_NO_DATE: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_FRAMES = 80

Size = tuple[float, float]  # in inches


def render(scene: Scene, kind: str, file_format: str, dpi: int, size: Size | None = None) -> bytes:
    """The file's content. `kind` is a key of `PANELS`, or "overview" for all four.

    The user's own Matplotlib settings are set aside, so a figure is the same on every machine.
    """
    output = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]):
        if file_format == "gif":
            first, *rest = _frames(scene, min(dpi, 120), size)
            first.save(output, "GIF", save_all=True, append_images=rest, duration=60, loop=0)
        else:
            figure = draw(scene, kind, size)
            figure.savefig(output, format=file_format, dpi=dpi, metadata=_NO_DATE.get(file_format))
    if file_format == "eps":
        return re.sub(rb"%%CreationDate: .*\n", b"", output.getvalue(), count=1)
    return output.getvalue()


def draw(scene: Scene, kind: str, size: Size | None = None) -> Figure:
    if kind != "overview":
        wide = kind == "surface" and len(scene.components) > 1
        figure = Figure(figsize=size or ((7.0, 3.2) if wide else (4.6, 3.6)), layout="constrained")
        PANELS[kind](figure, scene)
        return figure
    figure = Figure(figsize=size or (7.2, 6.0), layout="constrained")
    parts = figure.subfigures(2, 2, squeeze=False).flat
    for letter, part, panel in zip("abcd", parts, PANELS.values(), strict=True):
        panel(part, scene)
        part.suptitle(f"({letter})", x=0.01, ha="left", fontsize=10, fontweight="bold")
    return figure


def _snapshots(figure: Any, scene: Scene) -> None:
    """The waves at a few times, the earliest at the top."""
    rows = figure.subplots(len(scene.marks), sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, time in zip(rows, scene.marks, strict=True):
        for component in scene.components:
            colour = _WAVE_COLOURS[component]
            axes.plot(*scene.wave(component, time), color=colour, label=f"${component}$")
        axes.annotate(f"$t = {time:.4g}$", (1.01, 0.5), xycoords="axes fraction", va="center")
        axes.tick_params(labelsize=8)
    # A low row has room for only two labels: round numbers near the wave's two extremes.
    low, high = min(rows[0].get_ylim()[0], 0), max(rows[0].get_ylim()[1], 0)
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = [tick for tick in ticks if low <= tick <= high]
    height = figure.bbox.height / figure.dpi / len(rows)
    if height < 0.75:
        ticks = [ticks[0], ticks[-1]] if height > 0.36 else [max(ticks, key=abs)]
    rows[0].set(ylim=(low, high), yticks=ticks)
    rows[-1].set(xlabel="$x$", xlim=scene.window)
    figure.supylabel(", ".join(f"${name}$" for name in scene.components), fontsize=10)
    if len(scene.components) > 1:
        _legend(rows[0])


def _positions(figure: Any, scene: Scene) -> None:
    """The sites against time, with their asymptotes dashed. A period wraps the curves around."""
    axes = figure.add_subplot()
    if scene.characteristics:
        for curve, times in scene.characteristic_curves():
            axes.plot(times, curve, color="0.65", linewidth=0.5)
    # The asymptotes of many sites would hide them.
    is_clear = not scene.characteristics and len(scene.motion.layout) <= len(_COLOURS)
    asymptotes = [
        axes.plot(*ends, color="0.55", linewidth=0.6, dashes=(5, 3))[0]
        for ends in (scene.asymptotes() if is_clear else ())
    ]
    for site, x in enumerate(scene.positions.T):
        line = {"linestyle": ":" if scene.ghosts[site] else "-", "color": _colour(scene, site)}
        # A site that has merged into another runs on underneath it.
        line["zorder"] = 2 + bool(scene.amplitudes[-1, site] or scene.strengths[-1, site])
        axes.plot([], [], label=f"$x_{{{site + 1}}}$", **line)
        for shift in scene.copies(x):
            axes.plot(scene.times, x + shift, **line)
    for line in asymptotes[:1]:
        line.set_label("asymptotes")
    low, high = scene.positions.min(), scene.positions.max()
    margin = (high - low) / 20 or 1
    is_fixed = scene.characteristics or scene.x_range or scene.problem.period
    span = scene.window if is_fixed else (low - margin, high + margin)
    axes.set(xlabel="$t$", ylabel="$x$", xlim=(scene.start, scene.stop), ylim=span)
    _key(figure, axes, scene)


def _amplitudes(figure: Any, scene: Scene) -> None:
    """The amplitudes against time, on a log scale if they are positive and far apart in size.

    Shock strengths are dashed.
    """
    axes, problem = figure.add_subplot(), scene.problem
    sites_merge = problem.shocks or problem.dissipation == 1
    strengths = scene.strengths
    for site, component in enumerate(scene.motion.layout):
        m, colour = scene.amplitudes[:, site], _colour(scene, site)
        curve = (
            _broken_at_mergers(scene, site, m) if sites_merge else _broken_at_poles(scene.times, m)
        )
        label = f"${'m' if component == 'u' else 'n'}_{{{site + 1}}}$"
        axes.plot(*curve, color=colour, label=label)
        if strengths[:, site].any():
            s = np.where(strengths[:, site] == 0, np.nan, strengths[:, site])
            axes.plot(*_broken_at_mergers(scene, site, s), color=colour, dashes=(4, 1.5))
    values = scene.amplitudes[np.isfinite(scene.amplitudes)]
    usual = (
        max(4 * np.percentile(np.abs(values[values != 0]), 80), 1.1 * strengths.max())
        if values.any()
        else 0
    )
    passes_a_pole = np.any(np.diff(np.sign(scene.amplitudes), axis=0))
    if values.min() > 0 and values.max() > 100 * values.min() and len(scene.components) > 1:
        axes.set_yscale("log")
    elif values.min() < 0 < usual and (np.abs(values).max() > usual or passes_a_pole):
        axes.set_ylim(-usual, usual)
    label = "amplitude, and $s$ (dashed)" if strengths.any() else "amplitude"
    axes.set(xlabel="$t$", ylabel=label, xlim=(scene.start, scene.stop))
    _key(figure, axes, scene)


def _broken_at_poles(times: Floats, m: Floats) -> tuple[Floats, Floats]:
    """An amplitude changes sign only through infinity: leave the axes there, and come back."""
    after = np.flatnonzero(np.sign(m[:-1]) * np.sign(m[1:]) < 0) + 1
    share = m[after] / (m[after] - m[after - 1])  # where 1/m passes through zero
    poles = times[after - 1] + share * (times[after] - times[after - 1])
    heights = np.outer(np.sign(m[after]), [-1, np.nan, 1]) * 100 * np.nanmax(np.abs(m))
    places = np.repeat(after, 3)
    return np.insert(times, places, np.repeat(poles, 3)), np.insert(m, places, heights.ravel())


def _broken_at_mergers(scene: Scene, site: int, values: Floats) -> tuple[Floats, Floats]:
    """The curve jumps where its site merges with another, and ends if the other carries on."""
    offsets = scene.positions - scene.positions[:, [site]]
    if period := float(scene.problem.period or 0):
        offsets -= period * np.round(offsets / period)
    together = np.abs(offsets) < 1e-9 * float(scene.problem.scale)
    rank = np.abs(scene.amplitudes) + scene.strengths
    is_carrier = (rank[:, site] > 0) | (np.argmax(together, axis=1) == site) & ~(
        rank * together
    ).any(axis=1)
    jumps = np.flatnonzero(np.diff(together.sum(axis=1))) + 1
    shown = np.where(is_carrier, values, np.nan)
    return np.insert(scene.times, jumps, np.nan), np.insert(shown, jumps, np.nan)


def _colour(scene: Scene, site: int) -> Any:
    count = len(scene.motion.layout)
    if count <= len(_COLOURS):
        return _COLOURS[site]
    return matplotlib.colormaps["viridis"](0.92 * site / (count - 1))


def _key(figure: Any, axes: Any, scene: Scene) -> None:
    """Set round ticks, and say which colour is which site: by a legend, or for many by a bar."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    if (count := len(scene.motion.layout)) <= len(_COLOURS):
        _legend(axes)
        return
    colours = ListedColormap([_colour(scene, site) for site in range(count)])
    bar = figure.colorbar(
        ScalarMappable(Normalize(0.5, count + 0.5), colours), ax=axes, aspect=30, pad=0.02
    )
    step = 1 if count <= 12 else 5
    bar.set_ticks(sorted({1, *range(step, count + 1, step)}))
    bar.ax.tick_params(labelsize=8, length=0)
    bar.ax.set_title("site", fontsize=8)


def _legend(axes: Any) -> None:
    """Above the axes, in as many columns as there is room for. Symbols come before words."""
    entries = sorted(
        zip(*axes.get_legend_handles_labels(), strict=True), key=lambda pair: pair[1][0] != "$"
    )
    count, words = len(entries), sum(label[0] != "$" for _, label in entries)
    room = max(2, int((axes.figure.bbox.width / axes.figure.dpi - 0.5 - 0.5 * words) / 0.42))
    columns = math.ceil(count / math.ceil(count / room))
    spacing = {"handlelength": 1.1, "columnspacing": 0.8, "handletextpad": 0.3}
    place = {"loc": "lower center", "bbox_to_anchor": (0.5, 0.97), "ncols": columns}
    axes.legend(*zip(*entries, strict=True), **place, **spacing)


def _frames(scene: Scene, dpi: int, size: Size | None) -> list[Image.Image]:
    times = scene.times[:: len(scene.times) // _FRAMES]
    waves = [[scene.wave(component, time) for component in scene.components] for time in times]
    figure = Figure(figsize=size or (6.4, 2.8), dpi=dpi, layout="constrained")
    canvas, axes = FigureCanvasAgg(figure), figure.add_subplot()
    lines = [axes.plot([], color=_WAVE_COLOURS[c], label=f"${c}$")[0] for c in scene.components]
    heights = np.concatenate([height for state in waves for _, height in state])
    low, high = min(heights.min(), 0), max(heights.max(), 0)
    axes.set(
        xlabel="$x$",
        xlim=scene.window,
        ylim=np.add((low, high), (high - low or 1) * np.array([-0.03, 0.06])),
    )
    _legend(axes)
    frames = []
    for time, state in zip(times, waves, strict=True):
        for line, wave in zip(lines, state, strict=True):
            line.set_data(*wave)
        axes.set_title(f"t = {time:.2f}".replace("-", "−"), loc="left", fontsize=10)
        canvas.draw()
        figure.set_layout_engine("none")  # keep the first frame's layout, so nothing jitters
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    return frames


PANELS: dict[str, Callable[[Any, Scene], None]] = {
    "surface": surface,
    "snapshots": _snapshots,
    "positions": _positions,
    "amplitudes": _amplitudes,
}
