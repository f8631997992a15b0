from itertools import product

import numpy as np
import pytest

import kc
from kc.graphs.generators import grid
from tests.examples import corners, random_diagram


@pytest.mark.parametrize("seed", range(4))
def test_the_width_of_an_obdd_is_its_number_of_subfunctions(seed):
    obdd = kc.compile(random_diagram(seed, variables=7), form="obdd")
    rows = product([False, True], repeat=len(obdd.order))
    table = np.array([obdd.evaluate(dict(zip(obdd.order, row, strict=True))) for row in rows])
    expected = [len(np.unique(table.reshape(2**cut, -1), axis=0)) for cut in range(8)]
    assert list(kc.plots.frontier_width(obdd).lines[0].get_ydata()) == expected


@pytest.mark.parametrize("seed", range(4))
def test_the_width_of_an_nobdd_is_what_a_walk_from_the_root_meets(seed):
    diagram = random_diagram(seed)

    def level(number):
        node = diagram.node(number)
        if node.kind == "decision":
            return diagram.order.index(node.variable)
        return min(map(level, node.children), default=len(diagram.order))

    def met(number, cut):
        if level(number) >= cut:
            return {number}
        return set().union(*(met(child, cut) for child in diagram.node(number).children))

    expected = [len(met(diagram.root, cut)) for cut in range(len(diagram.order) + 1)]
    assert list(kc.plots.frontier_width(diagram).lines[0].get_ydata()) == expected


def test_sizes_are_those_of_compile_in_order_of_input():
    ax = kc.plots.circuit_size((grid(n, 0.5), corners(n)) for n in (4, 2, 3))
    for line, form in zip(ax.lines, ("nobdd", "obdd"), strict=True):
        sizes = [kc.compile(grid(n, 0.5), corners(n), form).size for n in (2, 3, 4)]
        assert (list(line.get_xdata()), list(line.get_ydata())) == ([4, 12, 24], sizes)


def test_a_form_at_a_limit_is_marked_and_has_no_size():
    formulas = [kc.CNF([[2 * i + 1, 2 * i + 2] for i in range(n)]) for n in (2, 40)]
    curve, crosses = kc.plots.circuit_size(formulas, "dnf", memory_limit="1M").lines
    np.testing.assert_equal(curve.get_xydata(), [[4, 8], [80, np.nan]])
    assert (crosses.get_label(), list(crosses.get_xdata())) == ("DNF: limit reached", [80])


def test_axes_with_nothing_but_limits_still_show_them():
    ax = kc.plots.circuit_size([(grid(4, 0.5), corners(4))], time_limit=1e-9)
    ax.figure.canvas.draw()
    assert ax.get_xlim()[0] < 24 < ax.get_xlim()[1]
