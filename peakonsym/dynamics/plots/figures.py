"""Draw a scene with Matplotlib, at the size and in the fonts of a journal page."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from peakonsym.dynamics.motion import Floats
from peakonsym.dynamics.plots.scene import Scene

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
    "svg.hashsalt": "peakonsym",
}
_NO_DATE: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_LEGEND_UP_TO = 7
_FRAMES = 80


def render(scene: Scene, kind: str, file_format: str, dpi: int) -> bytes:
    """The file's content. `kind` is a key of `PANELS`, or "overview" for all four."""
    output = io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        if file_format == "gif":
            first, *rest = _frames(scene, min(dpi, 120))
            first.save(output, "GIF", save_all=True, append_images=rest, duration=60, loop=0)
        else:
            figure = draw(scene, kind)
            figure.savefig(output, format=file_format, dpi=dpi, metadata=_NO_DATE.get(file_format))
    return output.getvalue()


def draw(scene: Scene, kind: str) -> Figure:
    if kind != "overview":
        wide = kind == "surface" and len(scene.components) > 1
        figure = Figure(figsize=(7.0, 3.2) if wide else (4.6, 3.6), layout="constrained")
        PANELS[kind](figure, scene)
        return figure
    figure = Figure(figsize=(7.2, 6.0), layout="constrained")
    for part, panel in zip(
        figure.subfigures(2, 2, squeeze=False).flat, PANELS.values(), strict=True
    ):
        panel(part, scene)
    return figure


def _surface(figure: Any, scene: Scene) -> None:
    """Each wave over the (x, t) plane."""
    times = scene.times[::4]
    # Look nearly along the ridges, so that they do not hide one another.
    drift = np.mean(scene.positions[-1] - scene.positions[0]) / np.ptp(scene.window)
    azimuth = -90 - np.copysign(max(0.8 * np.degrees(np.arctan(abs(drift))), 10), drift)
    for place, component in enumerate(scene.components, 1):
        x, height = np.stack([scene.wave(component, time, 24) for time in times], axis=1)
        axes = figure.add_subplot(1, len(scene.components), place, projection="3d")
        axes.plot_surface(
            x,
            np.broadcast_to(times[:, None], x.shape),
            height,
            rstride=1,
            cstride=1,
            facecolors=_face_colours(x, height),
            shade=False,
            linewidth=0,
            antialiased=False,
            rasterized=True,
        )
        axes.view_init(elev=40, azim=azimuth)
        axes.set_box_aspect((1.3, 1.2, 0.42), zoom=1.02)
        axes.set(xlabel="$x$", ylabel="$t$", xlim=scene.window, ylim=(scene.start, scene.stop))
        axes.set_title(f"${component}(x, t)$", loc="left", y=0.88, fontsize=10)
        axes.grid(False)
        for axis, ticks in ((axes.xaxis, 5), (axes.yaxis, 4), (axes.zaxis, 2)):
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            axis.set_pane_color((1, 1, 1, 0))
            axis.labelpad = -4
        axes.tick_params(pad=-1, labelsize=8)


def _face_colours(x: Floats, height: Floats) -> Floats:
    """Blue above zero and red below, darker on the left of a peak than on its right."""
    scaled = height / (np.abs(height).max() or 1)
    middles = (scaled[:, 1:] + scaled[:, :-1]) / 2
    slopes = np.diff(scaled) / np.maximum(np.diff(x), 1e-12)
    colours = matplotlib.colormaps["RdBu"](0.5 + 0.42 * middles)[..., :3]
    return colours * (0.92 - 0.08 * np.tanh(8 * slopes))[..., None]


def _snapshots(figure: Any, scene: Scene) -> None:
    """The waves at a few times, the earliest at the top."""
    rows = figure.subplots(len(scene.marks), sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, time in zip(rows, scene.marks, strict=True):
        for component in scene.components:
            colour = _WAVE_COLOURS[component]
            axes.plot(*scene.wave(component, time), color=colour, label=f"${component}$")
        axes.annotate(f"$t = {time:.4g}$", (1.01, 0.5), xycoords="axes fraction", va="center")
        axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        axes.tick_params(labelsize=8)
    rows[-1].set(xlabel="$x$", xlim=scene.window)
    rows[len(rows) // 2].set_ylabel(", ".join(f"${name}$" for name in scene.components))
    if len(scene.components) > 1:
        _legend(rows[0])


def _positions(figure: Any, scene: Scene) -> None:
    """The sites against time, with their asymptotes dashed."""
    axes = figure.add_subplot()
    if scene.characteristics:
        for curve, times in scene.characteristic_curves():
            axes.plot(times, curve, color="0.65", linewidth=0.5)
    else:
        limits, ends = scene.motion.asymptotics(), np.array([scene.start, scene.stop])
        for line in (*(limits.past or ()), *(limits.future or ())):
            if line.intercept is not None:
                x = line.speed * ends + line.intercept
                axes.plot(ends, x, color="0.55", linewidth=0.6, dashes=(5, 3))
    for site, x in enumerate(scene.positions.T):
        style = ":" if scene.ghosts[site] else "-"
        axes.plot(scene.times, x, style, color=_colour(scene, site), label=f"$x_{{{site + 1}}}$")
    low, high = scene.positions.min(), scene.positions.max()
    margin = (high - low) / 20 or 1
    span = scene.window if scene.characteristics else (low - margin, high + margin)
    axes.set(xlabel="$t$", ylabel="$x$", xlim=(scene.start, scene.stop), ylim=span)
    _legend(axes)


def _amplitudes(figure: Any, scene: Scene) -> None:
    """The amplitudes against time, on a log scale if they are positive and far apart in size."""
    axes = figure.add_subplot()
    for site, (component, m) in enumerate(
        zip(scene.motion.layout, scene.amplitudes.T, strict=True)
    ):
        label = f"${'m' if component == 'u' else 'n'}_{{{site + 1}}}$"
        axes.plot(*_broken_at_poles(scene.times, m), color=_colour(scene, site), label=label)
    values = scene.amplitudes[np.isfinite(scene.amplitudes)]
    usual = 4 * np.percentile(np.abs(values), 80)
    passes_a_pole = np.any(np.diff(np.sign(scene.amplitudes), axis=0))
    if values.min() > 0 and values.max() > 100 * values.min() and len(scene.components) > 1:
        axes.set_yscale("log")
    elif values.min() < 0 < usual and (np.abs(values).max() > usual or passes_a_pole):
        axes.set_ylim(-usual, usual)
    axes.set(xlabel="$t$", ylabel="amplitude", xlim=(scene.start, scene.stop))
    _legend(axes)


def _broken_at_poles(times: Floats, m: Floats) -> tuple[Floats, Floats]:
    """An amplitude changes sign only through infinity: leave the axes there, and come back."""
    after = np.flatnonzero(np.sign(m[:-1]) * np.sign(m[1:]) < 0) + 1
    share = m[after] / (m[after] - m[after - 1])  # where 1/m passes through zero
    poles = times[after - 1] + share * (times[after] - times[after - 1])
    heights = np.outer(np.sign(m[after]), [-1, np.nan, 1]) * 100 * np.nanmax(np.abs(m))
    places = np.repeat(after, 3)
    return np.insert(times, places, np.repeat(poles, 3)), np.insert(m, places, heights.ravel())


def _colour(scene: Scene, site: int) -> Any:
    count = len(scene.motion.layout)
    if count <= len(_COLOURS):
        return _COLOURS[site]
    return matplotlib.colormaps["viridis"](0.9 * site / count)


def _legend(axes: Any) -> None:
    count = len(axes.get_legend_handles_labels()[1])
    if count <= _LEGEND_UP_TO:
        spacing = {"handlelength": 1.1, "columnspacing": 0.8, "handletextpad": 0.3}
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 0.97), ncols=count, **spacing)


def _frames(scene: Scene, dpi: int) -> list[Image.Image]:
    times = scene.times[:: len(scene.times) // _FRAMES]
    waves = [[scene.wave(component, time) for component in scene.components] for time in times]
    figure = Figure(figsize=(6.4, 2.8), dpi=dpi, layout="constrained")
    canvas, axes = FigureCanvasAgg(figure), figure.add_subplot()
    lines = [axes.plot([], color=_WAVE_COLOURS[c], label=f"${c}$")[0] for c in scene.components]
    heights = np.array(waves)[:, :, 1]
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
    "surface": _surface,
    "snapshots": _snapshots,
    "positions": _positions,
    "amplitudes": _amplitudes,
}
