"""A figure that the reader can turn, zoom and slide. It needs plotly."""

import html
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.types import Values
from .._cycles import Cycle
from .._forest import PersistenceForest
from .._utils import require
from ..complexes import Backdrop
from ._animation import frames_of
from ._canvas import bar_color, distinct_labels
from ._scene import backdrop_of, cell_edges, faces_of, joined, loops_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Trace = dict[str, Any]
_MOST_PIXELS = 1024  # along each side of a backdrop
_BARCODE = {"xaxis": "x2", "yaxis": "y2"}


def interactive_figure(
    forest: PersistenceForest,
    radii: int | ArrayLike = 30,
    *,
    signed: bool = False,
    max_bars: int | None = 40,
    labels: Sequence[object] | None = None,
    title: str | None = None,
) -> "Figure":
    """Show a sample with its cycles and its barcode, and a slider for the radius.

    Each cycle has its bar's colour, and the barcode marks the bars that are alive. It
    takes clouds, images, volumes and crystals, in 2D and 3D.

    Parameters
    ----------
    forest : PersistenceForest
    radii : int or array-like, default=30
        The number of the slider's stops, or the radius at each.
    signed : bool, default=False
    max_bars : int or None, default=40
        Show so many of the longest bars. Hundreds make the slider slow.
    labels : sequence, default=None
        One for each row of a cloud or a crystal, shown under the pointer.
    title : str, default=None
        Like the labels it is shown as plain text, never as HTML.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook shows it as it is. ``write_html("holes.html")`` writes one file that
        works offline.

    Examples
    --------
    >>> from sklearn_loopforest import persistence_forest
    >>> from sklearn_loopforest.datasets import make_star
    >>> from sklearn_loopforest.plot import interactive_figure
    >>> figure = interactive_figure(persistence_forest(make_star(random_state=0)))
    >>> len(figure.layout.sliders[0].steps)
    30
    """
    frames = frames_of(forest, radii, max_bars, signed)
    go = require("plotly.graph_objects", "Interactive figures need", "interactive")
    backdrop, spatial = backdrop_of(forest), forest.dimension == 3
    diagram, quantity = frames.diagram, forest.filtration.quantity
    ends = [distinct_labels(bar, 4) for bar in diagram]
    names = [f"bar {k}: {birth} to {death}" for k, (birth, death) in enumerate(ends)]

    still = [
        *_sample(backdrop, _point_names(forest, backdrop, labels)),
        _bars(diagram, names),
    ]
    states, draw = [], _surfaces if spatial else partial(_loops, backdrop=backdrop)
    for r, cycles in zip(frames.radii, frames.cycles, strict=True):
        traces = draw(cycles, names, forest)
        states.append([*traces, *_marks(diagram, r, cycles)])
    moving = list(range(len(still), len(still) + len(states[0])))
    stops = [
        {
            "label": label,
            "value": str(k),
            "method": "update",
            "args": [_changes(state), {}, moving],
        }
        for k, (label, state) in enumerate(
            zip(distinct_labels(frames.radii), states, strict=True)
        )
    ]
    lengths = diagram[:, 1] - diagram[:, 0]
    first = int(np.argmax([lengths[list(cycles)].sum() for cycles in frames.cycles]))
    layout = {
        "template": "simple_white",
        "title": {"text": _text(title or "")},
        "showlegend": False,
        "height": 620,
        "margin": {"l": 50, "r": 20, "t": 50, "b": 40},
        "uirevision": "still",  # sliding keeps the reader's zoom and camera
        "xaxis2": {"domain": [0.7, 1], "anchor": "y2", "title": {"text": quantity}},
        "yaxis2": {
            "anchor": "x2",
            "range": [len(diagram) - 0.3, -0.7],
            "title": {
                "text": f"the {len(diagram):,} longest of {len(forest.bars):,} bars"
            },
        },
        "sliders": [
            {
                "steps": stops,
                "active": first,
                "currentvalue": {"prefix": f"{quantity} "},
                "pad": {"t": 50},
            }
        ],
        **_view(backdrop, forest, len(diagram)),
    }
    return go.Figure([*still, *states[first]], layout)


def _text(label: object) -> str:
    """plotly reads tags and entities in every text, and formulas between dollars."""
    return html.escape(str(label), quote=False).replace("$", "&#36;")


def _color(bar: int, opacity: float = 1.0) -> str:
    return "rgba({},{},{},{})".format(
        *(round(255 * c) for c in bar_color(bar)), opacity
    )


def _xyz(points: Values) -> dict[str, Any]:
    return dict(zip("xyz", np.ascontiguousarray(points.T), strict=False))


def _point_names(
    forest: PersistenceForest, backdrop: Backdrop, labels: Sequence[object] | None
) -> list[str]:
    if backdrop.rows is None:
        if labels is not None:
            raise ValueError(
                "labels name the points of a cloud, and an image has none."
            )
        return []
    if labels is None:
        return [f"row {row}" for row in backdrop.rows.tolist()]
    labels, rows = list(labels), forest.backdrop().rows
    assert rows is not None
    count = rows.max(initial=-1) + 1  # a crystal's last rows may have been repeats
    if len(labels) < count or (len(labels) > count and backdrop.lattice is None):
        raise ValueError(f"There are {len(labels)} labels for {count} points.")
    return [_text(labels[row]) for row in backdrop.rows.tolist()]


def _sample(backdrop: Backdrop, names: list[str]) -> list[Trace]:
    traces: list[Trace] = []
    if (points := backdrop.points) is not None:
        spatial = points.shape[1] == 3
        size = np.clip(120 / (1 + len(points)) ** 0.5, 2, 6)
        kind = (
            "scatter3d" if spatial else "scattergl" if len(points) > 2000 else "scatter"
        )
        marker = {"size": size / (1 + 0.5 * spatial), "color": "#555"}
        traces.append(
            {
                "type": kind,
                "mode": "markers",
                "marker": marker,
                "hovertext": names,
                "hoverinfo": "text",
            }
            | _xyz(points)
        )
    if (lattice := backdrop.lattice) is not None:
        kind = "scatter3d" if len(lattice) == 3 else "scatter"
        line = {"color": "#999", "width": len(lattice) - 1}
        traces.append(
            {"type": kind, "mode": "lines", "line": line, "hoverinfo": "skip"}
            | _xyz(joined(cell_edges(lattice), len(lattice)))
        )
    if backdrop.image is not None and backdrop.box is not None and backdrop.image.size:
        traces.append(_pixels(backdrop.image, backdrop.box))
    return traces


def _pixels(image: np.ndarray, box: Values) -> Trace:
    """Show an image, or the middle slice of a volume."""
    step = -(-max(image.shape) // (_MOST_PIXELS if image.ndim == 2 else 128))
    centres = [
        (low + (np.arange(n) + 0.5) * (high - low) / n)[::step]
        for n, low, high in zip(image.shape, *box, strict=True)
    ]
    shown = image[(slice(None, None, step),) * image.ndim]
    values = np.ma.filled(shown.astype(np.float32), np.nan)
    grey = {"colorscale": "gray", "showscale": False}
    if image.ndim == 2:
        tip = "row %{customdata[0]}, column %{customdata[1]}: %{z}<extra></extra>"
        indices = np.indices(values.shape, np.min_scalar_type(max(image.shape))) * step
        return {
            "type": "heatmap",
            "z": values,
            "x": centres[1],
            "y": centres[0],
            "customdata": np.dstack(list(indices)),
            "hovertemplate": tip,
            **grey,
        }
    middle = values.shape[2] // 2
    return {
        "type": "surface",
        "x": centres[0],
        "y": centres[1],
        "z": np.full(values.shape[1::-1], centres[2][middle]),
        "surfacecolor": values[:, :, middle].T,
        "opacity": 0.5,
        "hoverinfo": "skip",
        **grey,
    }


def _loops(
    cycles: Mapping[int, Cycle],
    names: list[str],
    forest: PersistenceForest,
    backdrop: Backdrop,
) -> list[Trace]:
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "line": {"color": _color(k), "width": 2},
            "fill": "toself",
            "fillcolor": _color(k, 0.25),
            "name": name,
            "text": name,
            "hoverinfo": "text",
        }
        | _xyz(joined(loops_of(cycles[k], forest, backdrop) if k in cycles else [], 2))
        for k, name in enumerate(names)
    ]


def _surfaces(
    cycles: Mapping[int, Cycle], names: list[str], forest: PersistenceForest
) -> list[Trace]:
    """Return all cavities as one mesh, which redraws far sooner than many."""
    points, triangles, owners = [np.empty((0, 3))], [np.empty((0, 3), int)], list[int]()
    for bar, cycle in cycles.items():
        faces = faces_of(cycle, forest)
        used, corners = np.unique(faces.reshape(-1, 3), axis=0, return_inverse=True)
        corners = corners.reshape(len(faces), -1) + len(owners)
        triangles += [corners[:, [0, k - 1, k]] for k in range(2, faces.shape[1])]
        points.append(used)
        owners += [bar] * len(used)
    count = max(len(names), 2)
    mesh = {
        "type": "mesh3d",
        "intensity": np.array(owners, np.int32),
        "colorscale": [[k / (count - 1), _color(k)] for k in range(count)],
        "cmin": 0,
        "cmax": count - 1,
        "showscale": False,
        "flatshading": True,
        "opacity": 0.75,
        "hovertemplate": "bar %{intensity}<extra></extra>",
    }
    indices = np.ascontiguousarray(np.vstack(triangles).T, np.int32)
    return [mesh | _xyz(np.vstack(points)) | dict(zip("ijk", indices, strict=True))]


def _bars(diagram: Values, names: list[str]) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "base": diagram[:, 0].tolist(),
        "x": diagram[:, 1] - diagram[:, 0],
        "y": np.arange(len(diagram)),
        "width": 0.6,
        "marker": {
            "color": [_color(k) for k in range(len(diagram))],
            "line": {"width": 0},
        },
        "hovertext": names,
        "hoverinfo": "text",
        **_BARCODE,
    }


def _marks(diagram: Values, radius: float, cycles: Mapping[int, Cycle]) -> list[Trace]:
    """Return a line at the radius, and a dot on each bar that is alive there."""
    common = {"type": "scatter", "hoverinfo": "skip", **_BARCODE}
    line = {"mode": "lines", "line": {"color": "#222", "width": 1}}
    dots = {"mode": "markers", "marker": {"color": "#222", "size": 6}}
    return [
        common | line | _xyz(np.array([[radius, -1], [radius, len(diagram)]])),
        common | dots | _xyz(np.array([[radius, k] for k in cycles]).reshape(-1, 2)),
    ]


def _changes(state: list[Trace]) -> dict[str, list[Any]]:
    """Return the arrays of some traces, in the form in which a slider sets them."""
    keys = [key for key in (*"xyzijk", "intensity") if key in state[0]]
    return {key: [np.asarray(t.get(key, [])).tolist() for t in state] for key in keys}


def _view(backdrop: Backdrop, forest: PersistenceForest, n_bars: int) -> dict[str, Any]:
    """Fix the axes around all that any stop of the slider shows."""
    parts = [part for part in (backdrop.points, backdrop.box) if part is not None]
    if backdrop.lattice is not None:
        parts += [*cell_edges(backdrop.lattice)]
        parts += [
            faces_of(bar.cycle(), forest).reshape(-1, forest.dimension)
            for bar in forest.bars[:n_bars]
        ]
    corners = np.vstack(parts) if sum(map(len, parts)) else np.eye(forest.dimension)
    margin = 0.02 * (np.ptp(corners, axis=0).max() or 1.0)
    ranges = np.column_stack(
        [corners.min(axis=0) - margin, corners.max(axis=0) + margin]
    )
    if forest.dimension == 3:
        sides = np.ptp(ranges, axis=1)
        scene: dict[str, Any] = {
            f"{a}axis": {"range": r}
            for a, r in zip("xyz", ranges.tolist(), strict=True)
        }
        aspect = dict(zip("xyz", (sides / sides.max()).tolist(), strict=True))
        camera = {"eye": {"x": 1.6, "y": 1.4, "z": 1.1}, "center": {"z": -0.15}}
        scene |= {"aspectratio": aspect, "camera": camera, "domain": {"x": [0, 0.63]}}
        return {"scene": scene}
    x, y = ranges.tolist() if backdrop.image is None else ranges[::-1].tolist()
    y = y[::-1] if backdrop.raster else y
    return {
        "xaxis": {"domain": [0, 0.62], "range": x, "constrain": "domain"},
        "yaxis": {"range": y, "scaleanchor": "x", "constrain": "domain"},
    }
