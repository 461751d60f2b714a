"""The wave as a lit surface over the (x, t) plane."""

from itertools import pairwise
from typing import Any

import matplotlib
import numpy as np
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from peakonsym.dynamics.plots.scene import Scene
from peakonsym.dynamics.superposition import Floats

_BOX = np.array([1.3, 1.2, 0.42])  # the lengths of the three axes
_LOW_BOX = np.array([1.3, 1.2, 0.34])
_SHALLOW = 0.02  # A trough that is less than this share of the wave's range is not worth a view.
_LIGHT = np.array([0.45, -0.35, 0.82])
_COLUMNS = 120
_INCHES_FOR_A_TICK = 0.65


def surface(figure: Any, scene: Scene) -> None:
    """One surface for each component, side by side."""
    width = figure.bbox.width / figure.dpi / len(scene.components)
    width = min(width, 1.3 * figure.bbox.height / figure.dpi)
    ticks = int(np.clip(width / _INCHES_FOR_A_TICK, 3, 7))
    # Look nearly along the ridges, so that they do not hide one another.
    drift = np.mean(scene.positions[-1] - scene.positions[0]) / np.ptp(scene.window)
    turn = np.clip(0.8 * np.degrees(np.arctan(abs(drift))), 18, 50)
    for place, component in enumerate(scene.components, 1):
        faces = _faces(scene, component)
        heights = min(faces[..., 2].min(), 0), max(faces[..., 2].max(), 0)
        heights = heights if any(heights) else (-1, 1)
        spans = np.array([np.ptp(scene.window), scene.stop - scene.start, np.ptp(heights)])
        # A trough lies behind its own rim and behind the ridges, unless the view is steep.
        has_trough = -heights[0] > _SHALLOW * spans[2]
        box, elevation = (_LOW_BOX, 62) if has_trough else (_BOX, 38)
        colours = _colours(faces, _BOX / spans)
        axes = figure.add_subplot(1, len(scene.components), place, projection="3d")
        # An edge in the face's own colour closes the seams that antialiasing leaves.
        axes.add_collection3d(
            Poly3DCollection(
                faces, facecolors=colours, edgecolors=colours, linewidths=0.35, rasterized=True
            )
        )
        axes.view_init(elev=elevation, azim=-90 - np.copysign(18 if has_trough else turn, drift))
        axes.set_box_aspect(box, zoom=0.94 if has_trough else 1.02)
        axes.set(xlabel="$x$", ylabel="$t$")
        axes.set(xlim=scene.window, ylim=(scene.start, scene.stop), zlim=heights)
        axes.set_title(f"${component}(x, t)$", loc="left", y=0.88, fontsize=10)
        axes.grid(False)
        for axis, count in ((axes.xaxis, ticks), (axes.yaxis, ticks), (axes.zaxis, 2)):
            # The three axes meet in corners, where two labels would touch.
            prune = "lower" if axis is axes.yaxis else None
            axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10], prune=prune))
            axis.pane.set_visible(False)
            axis.labelpad = -3
        if has_trough:  # From above, the third axis has room for only two labels.
            marks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*heights)
            marks = [mark for mark in marks if heights[0] <= mark <= heights[1]]
            axes.set_zticks([marks[0], marks[-1]])
        axes.tick_params(pad=0, labelsize=8)


def _faces(scene: Scene, component: str) -> Floats:
    """Quadrilaterals in (x, t, height), in strips between neighbouring times."""
    strips, fine = [], scene.problem.period is not None or scene.x_range is not None
    columns = _COLUMNS + 22 * min(len(scene.course.layout), 16)
    for pair in pairwise(scene.times[:: 1 if fine else 2]):
        x, t = np.broadcast_arrays(scene.meshes(pair, columns), np.array(pair)[:, None])
        near, far = np.stack([x, t, getattr(scene.motion, component)(x, t[:, :1])], axis=-1)
        strips.append(np.stack([near[:-1], near[1:], far[1:], far[:-1]], axis=1))
    faces = np.concatenate(strips)
    widths = faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 3]
    return faces[np.any(widths, axis=(0, 2))]


def _colours(faces: Floats, stretch: Floats) -> Floats:
    """Blue above zero and red below, and darker where a face is turned away from the light.

    Each sign has its own scale, so that a small antipeakon shows beside a tall peakon.
    """
    corners, heights = faces * stretch, faces[..., 2].mean(axis=1)
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    lit = normals @ _LIGHT / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    colours = matplotlib.colormaps["RdBu"].resampled(4096)
    extremes = np.where(heights > 0, heights.max(), -heights.min())
    shares = heights / np.maximum(extremes, _SHALLOW * np.ptp(heights) or 1)
    tints = colours(0.5 + 0.42 * shares)[:, :3]
    return tints * (0.76 + 0.24 * lit).clip(0, 1)[:, None]
