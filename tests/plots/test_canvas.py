import io
import subprocess
import sys

import matplotlib
import pytest
from matplotlib import pyplot

import kc
from kc.graphs.generators import grid
from tests.examples import corners

PAIR = grid(2, 0.5), corners(2)


def test_without_matplotlib_the_package_imports_and_says_what_to_install():
    script = """
import sys
sys.modules["matplotlib"] = None
import kc.plots
for name in kc.plots.__all__:
    try:
        getattr(kc.plots, name)(None, None)
    except kc.KCError as error:
        print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.count("pip install '.[plots]'") == 4


@pytest.mark.parametrize("label", [r"$5 to $\oops", "_first", r"a\$b"])
def test_a_label_stays_text(label):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        picture = io.StringIO()
        kc.plots.frontier_width(*PAIR, label=label).figure.savefig(picture, format="svg")
    assert f"{label}</text>" in picture.getvalue()


def test_curves_share_white_axes_and_differ_by_more_than_colour():
    with pyplot.style.context("dark_background"):
        ax = pyplot.subplots()[1]
        assert kc.plots.frontier_width(*PAIR, ax=ax) is kc.plots.frontier_width(*PAIR, ax=ax) is ax
    first, second = ax.lines
    assert first.get_marker() != second.get_marker()
    assert first.get_linestyle() != second.get_linestyle()
    assert ax.get_facecolor() == ax.figure.get_facecolor() == (1, 1, 1, 1)


@pytest.mark.parametrize(
    ("name", "arguments", "options", "cause"),
    [
        ("convergence", PAIR, {"method": "exact"}, "'fpras' or 'monte-carlo'"),
        ("convergence", PAIR, {"budget": 0}, "budget"),
        ("convergence", PAIR, {"epsilon": 2}, "epsilon"),
        ("convergence", PAIR, {"ax": "left"}, "Axes"),
        ("convergence", PAIR[:1], {}, "query"),
        ("reliability", (*PAIR, 0.5), {}, "list of probabilities"),
        ("reliability", (*PAIR, []), {}, "empty"),
        ("reliability", (*PAIR, [2]), {}, "between 0 and 1"),
        ("reliability", (PAIR[0], "s t"), {}, "query"),
        ("frontier_width", (kc.CNF([[1]]),), {}, "kc.compile"),
        ("circuit_size", (PAIR,), {}, "instance 0"),
        ("circuit_size", ([],), {}, "empty"),
        ("circuit_size", ([PAIR], ["bdd"]), {}, "did you mean 'obdd'"),
        ("circuit_size", ([PAIR],), {"time_limit": -1}, "time limit"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(name, arguments, options, cause):
    before = pyplot.get_fignums()
    with pytest.raises(kc.InputError, match=cause):
        getattr(kc.plots, name)(*arguments, **options)
    assert pyplot.get_fignums() == before
