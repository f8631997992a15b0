import math

import numpy as np
import pytest

import kc
from kc.graphs.generators import grid
from tests.examples import corners, two_way_grid
from tests.oracles import graph_probability

EDGES = [(0, 1, "a"), (1, 2, "b"), (2, 0, "a"), (1, 3, "a"), (2, 3, "b"), (2, 3, "b")]


@pytest.mark.parametrize("method", ["auto", "enumerate"])
@pytest.mark.parametrize("failure", [False, True])
@pytest.mark.parametrize("query", [kc.Reach(0, 3), kc.RPQ("a+/b"), kc.Pattern("a(x,y), b(z,y)")])
def test_the_curve_agrees_with_brute_force_whatever_the_graph_carries(query, failure, method):
    graph = kc.Graph.from_edges([(*edge, at % 2) for at, edge in enumerate(EDGES)])
    options = {"failure": failure, "method": method, "log": False}
    ax = kc.plots.reliability(graph, query, [1, "1/4", 0, 0.9], **options)
    places, values = ax.lines[0].get_data()
    assert list(places) == [0, 0.25, 0.9, 1]
    truths = [graph_probability(kc.Graph.from_edges(EDGES, probability=p), query) for p in places]
    assert list(values) == pytest.approx([float(1 - x if failure else x) for x in truths])
    assert not ax.collections


def test_a_rare_failure_keeps_its_digits():
    graph = kc.Graph.from_edges([("s", "t")] * 6, probability=0.5, directed=False)
    ax = kc.plots.reliability(graph, kc.Connected(), failure=True)
    places, values = ax.lines[0].get_data()
    assert values == pytest.approx((1 - places) ** 6, rel=1e-9, abs=0)
    assert (ax.get_xscale(), ax.get_yscale()) == ("logit", "log")


def test_nothing_underflows():
    ax = kc.plots.reliability(grid(3, 0.5), corners(3), ["1e-100", "1e-10"])
    assert ax.lines[0].get_ydata() == pytest.approx(math.log10(6) - np.array([400, 40]))
    kc.plots.reliability(grid(2, 0.5), corners(2), ["1e-10"], ax=ax)
    assert ax.lines[1].get_ydata() == pytest.approx([math.log10(2) - 20])
    plain = kc.plots.reliability(grid(2, 0.5), corners(2))
    with pytest.raises(kc.InputError, match="draw this curve first"):
        kc.plots.reliability(grid(3, 0.5), corners(3), ["1e-100"], ax=plain)


def test_only_estimates_have_intervals():
    ax = kc.plots.reliability(grid(4, 0.5), corners(4), [0.4, 1], method="fpras", seed=1)
    result = kc.probability(grid(4, 0.4), corners(4), method="fpras", seed=1)
    assert list(ax.lines[0].get_ydata()) == [result.value, 1]
    [bar] = ax.collections[0].get_segments()
    assert bar.tolist() == [[0.4, end] for end in result.interval]


def test_a_point_at_a_limit_is_marked_and_has_no_value():
    ax = kc.plots.reliability(two_way_grid(4, 0.5), corners(4), [0.5], time_limit=1e-9)
    curve, crosses = ax.lines
    assert np.isnan(curve.get_ydata()).all()
    assert (crosses.get_label(), list(crosses.get_xdata())) == ("limit reached", [0.5])


@pytest.mark.parametrize("failure", [False, True])
def test_a_query_that_never_matches_has_a_flat_curve(failure):
    graph = kc.Graph.from_edges(EDGES, probability=0.5)
    ax = kc.plots.reliability(graph, kc.Reach(3, 0), [0.1, 1], failure=failure, log=False)
    assert list(ax.lines[0].get_ydata()) == [failure] * 2
