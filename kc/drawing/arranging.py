"""Several panels in one picture. Each is laid out by itself, and then moved into place."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Any

from kc.drawing.panel import BARE_TEXT, Panel, Style
from kc.drawing.render import render

_GAP = 36.0  # In points.
_PLACES = ("pos", "lp", "xlp")
_POINT = re.compile(r"(-?[\d.]+(?:e[-+]?\d+)?),(-?[\d.]+(?:e[-+]?\d+)?)")


def arranged(panels: Sequence[Panel], *, stacked: bool) -> Panel:
    """Return one panel that has these side by side, or one above another."""
    if len(panels) == 1:
        return panels[0]
    layouts = [json.loads(render(panel.dot, "json0"), strict=False) for panel in panels]
    boxes = [[float(x) for x in layout["bb"].split(",")] for layout in layouts]
    widest = max(right - left for left, _, right, _ in boxes)
    tallest = max(top - bottom for _, bottom, _, top in boxes)

    whole, reached = Panel([], {"layout": "nop2", "outputorder": "edgesfirst"}), 0.0
    for number, (panel, layout, box) in enumerate(zip(panels, layouts, boxes, strict=True)):
        width, height = box[2] - box[0], box[3] - box[1]
        x, y = ((widest - width) / 2, -reached) if stacked else (reached, 0.0)
        x, y = x - box[0], y - box[3]
        reached += (height + _GAP / 3) if stacked else (width + _GAP)
        if panel.caption:
            place = _places({"pos": layout["lp"]}, x, y)
            text = "\n".join([*panel.caption, " "])
            whole.node(f"caption{number}", text, BARE_TEXT | place | {"fontsize": 14})
        # The captions line up at the top, and the drawings in the middle.
        y -= 0 if stacked else (tallest - height) / 2
        whole.nodes |= panel.nodes
        whole.edges |= panel.edges
        whole.hints |= panel.hints
        for item in (*layout.get("objects", ()), *layout.get("edges", ())):
            whole.restyle(item.get("id", ""), _places(item, x, y))
    return whole


def _places(item: dict[str, Any], x: float, y: float) -> Style:
    def moved(point: re.Match[str]) -> str:
        return f"{float(point[1]) + x:.2f},{float(point[2]) + y:.2f}"

    return {name: _POINT.sub(moved, item[name]) for name in _PLACES if name in item}
