"""Reading a picture back."""

from itertools import pairwise
from xml.etree import ElementTree

import kc
from kc.drawing.palette import ACCENT

BRIDGE = kc.Graph.from_edges(
    [("s", "a", 0.9), ("s", "b", 0.8), ("a", "b", 0.5), ("a", "t", 0.7), ("b", "t", 0.6)]
)
S_T = kc.Reach("s", "t")

AWKWARD = [
    "r:1",
    'a"b',
    "<b>",
    "</script>",
    "end\\",
    "\\N",
    "&amp;",
    "<!--",
    "{x|y}",
    "東京",
    "Ωμέγα",
]


def chain(names):
    """A path through the names, each of which also labels an edge."""
    edges = [(tail, head, tail, 0.5) for tail, head in pairwise(names)]
    return kc.Graph.from_edges(edges), kc.Reach(names[0], names[-1])


def shapes(picture):
    return {
        group.get("id"): group for group in ElementTree.fromstring(picture.svg).iterfind(".//{*}g")
    }


def words(shape):
    return [text.text for text in shape.iterfind(".//{*}text")]


def marked(panel):
    """Return the ids of the nodes and the edges in the accent colour."""
    styles = panel.nodes | {key: style for key, (_, _, style) in panel.edges.items()}
    return {key for key, style in styles.items() if style.get("color") == ACCENT}
