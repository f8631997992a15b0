"""Draw the pictures of the README and the docs. The benchmarks draw their own."""

import sys
from pathlib import Path

import networkx as nx

import kc

FOLDER = Path(__file__).parent


def corner_to_corner(side, probability=0.5):
    edges = [(*edge, probability) for edge in nx.grid_2d_graph(side, side).edges]
    return kc.Graph.from_edges(edges), kc.Reach((0, 0), (side - 1, side - 1))


def pictures():
    graph = kc.Graph.from_edges(
        [("s", "a", 0.9), ("s", "b", 0.8), ("a", "b", 0.5), ("a", "t", 0.7), ("b", "t", 0.6)]
    )
    query, world = kc.Reach("s", "t"), {("s", "a"), ("a", "b"), ("b", "t")}
    links = kc.read_graph(FOLDER.parent / "examples" / "links.csv")
    yield "provenance", kc.draw(graph, query, world=world, hide_false=True)
    yield "obdd", kc.draw(graph, query, form="obdd", probabilities=True)
    yield "structured-dnnf", kc.draw(graph, query, form="sdnnf", only="circuit")
    yield "importance", kc.draw(links, kc.Reach("depot", "clinic"), only="graph", importance=True)
    yield "comparator", kc.draw(kc.comparator(["a", "b", "c", "d"], 11), bits=True)
    yield "reduction", kc.draw(kc.reductions.reduce([("x", "y"), ("y", "z")]))


def plots():
    yield "convergence", kc.plots.convergence(*corner_to_corner(12, 0.35), epsilon=0.02, seed=1)

    ax = None
    for side in (3, 6, 10):
        ax = kc.plots.reliability(*corner_to_corner(side), label=f"{side} × {side} grid", ax=ax)
    yield "reliability", ax

    nobdd = kc.compile(*corner_to_corner(10))
    ax = kc.plots.frontier_width(nobdd, label="nOBDD")
    obdd = kc.compile(nobdd, form="obdd")
    yield "frontier-width", kc.plots.frontier_width(obdd, label="OBDD", ax=ax)

    grids, forms = [corner_to_corner(side) for side in range(2, 11)], ("nobdd", "obdd", "dnf")
    yield "circuit-size", kc.plots.circuit_size(grids, forms, memory_limit="50M", time_limit=60)


def main(folder):
    for name, picture in pictures():
        picture.save(folder / f"{name}.png")
    for name, ax in plots():
        ax.figure.savefig(folder / f"{name}.png", dpi=130)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else FOLDER)
