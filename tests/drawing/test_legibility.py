"""Pictures fit where they are shown, and their words can be read."""

from xml.etree import ElementTree

import pytest

import kc
from kc.graphs.generators import grid
from tests.drawing.looking import shapes, words


def width(svg):
    return float(ElementTree.fromstring(svg).get("width").removesuffix("pt"))


def test_a_notebook_shrinks_a_wide_picture_but_keeps_it_legible():
    def widths(edges):
        picture = kc.draw(kc.Path(edges))
        return width(picture.svg), width(picture._repr_mimebundle_()["image/svg+xml"])

    narrow, wide, vast = widths(2), widths(15), widths(50)
    assert narrow[1] == narrow[0]
    assert wide[0] > wide[1] == 620
    assert vast[1] == pytest.approx(vast[0] / 2, abs=1)


def test_an_arrow_lists_its_symbols_in_the_order_of_the_alphabet():
    nfa = kc.NFA([(0, "b", 1), (0, "a", 1), (1, "a", 2), (1, "b", 2)], [0], [2])
    drawn = shapes(kc.draw(nfa))
    labels = {"".join(words(drawn[key])).strip() for key in ("a0_1", "a1_2")}
    assert labels == {", ".join(nfa.alphabet)}


@pytest.mark.parametrize("side", [-1, 1])
def test_a_name_on_a_map_avoids_the_edges(side):
    points = {"hub": (0, 0)} | {k: (side * (3 - abs(k)), k) for k in range(-3, 4)}
    star = kc.Graph.from_edges([("hub", k) for k in range(-3, 4)], probability=1)
    hub = shapes(kc.draw(star, positions=points))["v0"]
    offset = float(hub.find("{*}text").get("x")) - float(hub.find("{*}ellipse").get("cx"))
    assert offset * side < 0


def test_a_map_with_no_words_is_drawn_tighter():
    def spacing(side):
        graph = grid(side, 0.5)
        return width(kc.draw(graph, positions={v: v for v in graph.vertices}).svg) / side

    assert spacing(10) < 0.6 * spacing(5)
