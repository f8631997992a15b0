"""Where to write the names on a map. Graphviz keeps them apart, but lets edges run through them."""

from __future__ import annotations

import numpy as np

from kc.drawing.panel import Panel

# In points, for names of size 11.
_HALF_LETTER, _HALF_LINE, _FROM_CENTRE, _MARGIN = 3.3, 7.0, 8.0, 3.0
_POINTS_ON_AN_EDGE, _POINTS_IN_A_LETTER = 40, 6
# The corners first, since they suit a grid. A corner need not stand off as far as a side.
_SIDES = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)])
_GAPS = _FROM_CENTRE * _SIDES / np.abs(_SIDES).sum(axis=1, keepdims=True)


def place_names(panel: Panel, points: dict[str, tuple[float, float]]) -> None:
    """Put each name on the side of its vertex where it covers least of what is already there."""
    shares = np.linspace(0, 1, _POINTS_ON_AN_EDGE)[:, None]
    lines = [
        (1 - shares) * points[tail] + shares * points[head]
        for tail, head, _ in panel.edges.values()
    ]
    ink = np.concatenate([np.array(list(points.values())), *lines])
    for key, point in points.items():
        if name := panel.nodes[key]["xlabel"]:
            half = np.array([_HALF_LETTER * len(name), _HALF_LINE])
            centres = point + _GAPS + _SIDES * half
            clearance = (np.abs(ink - centres[:, None]) - half).max(axis=2)
            crowding = np.clip(1 - clearance / _MARGIN, 0, 2).sum(axis=1)
            x, y = centre = centres[crowding.argmin()]
            panel.restyle(key, {"xlp": f"{x:.2f},{y:.2f}"})
            reach = half * (1, 0)
            row = np.linspace(centre - reach, centre + reach, _POINTS_IN_A_LETTER * len(name))
            ink = np.concatenate([ink, row + half * (0, 0.7), row - half * (0, 0.7)])
