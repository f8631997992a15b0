"""What to draw of a thing that is too large to draw whole. The work follows the part, if it can."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kc.circuits.gates import Gates
from kc.circuits.nodes import Nodes
from kc.graphs.arrays import Ints

DEFAULT_MAX_NODES = 200
EDGES_PER_NODE = 3
# dot makes a node for each rank that an edge crosses, and its time grows with their square.
SPAN_PER_NODE = 8
# An excerpt is for a glance, so it takes only this share of the nodes allowed.
_SHARE = 5
_MOST_CHILDREN = 8


class Excerpt(NamedTuple):
    vertices: list[int]
    edges: list[int]
    open_ends: set[int]  # The vertices that have an edge which is left out.
    is_whole: bool
    arcs: list[tuple[int, int]]  # The ends of the edges.


def excerpt_size(max_nodes: int) -> int:
    return max(2, max_nodes // _SHARE)


def neighbourhood(
    count: int, tails: Ints, heads: Ints, starts: Sequence[int], max_nodes: int
) -> Excerpt:
    """Return a whole graph if it is small, and else the vertices nearest to some."""
    if count <= max_nodes and len(tails) <= EDGES_PER_NODE * max_nodes:
        arcs = list(zip(tails.tolist(), heads.tolist(), strict=True))
        return Excerpt(list(range(count)), list(range(len(tails))), set(), True, arcs)
    room = excerpt_size(max_nodes)
    is_in = np.zeros(count, np.bool_)
    is_in[(list(starts) or tails[:1].tolist() or [0])[:room]] = True
    entries: list[int] = []  # The edge by which each vertex was found.
    while (free := room - int(is_in.sum())) > 0:
        crossing = np.flatnonzero(is_in[tails] != is_in[heads])[: EDGES_PER_NODE * room]
        if not len(crossing):
            break
        outer = np.where(is_in[tails[crossing]], heads[crossing], tails[crossing])
        firsts = np.sort(np.unique(outer, return_index=True)[1])[:free]
        is_in[outer[firsts]] = True
        entries += crossing[firsts].tolist()
    inner = np.flatnonzero(is_in[tails] & is_in[heads])
    # The entries come first, or a dense part would leave most vertices with no edge.
    edges = np.sort(
        inner[np.argsort(~np.isin(inner, entries), kind="stable")[: EDGES_PER_NODE * room]]
    )
    is_open = np.zeros(count, np.bool_)
    for ends in (tails, heads):
        is_open[np.delete(ends, edges)] = True
    open_ends = set(np.flatnonzero(is_open & is_in).tolist())
    arcs = list(zip(tails[edges].tolist(), heads[edges].tolist(), strict=True))
    return Excerpt(np.flatnonzero(is_in).tolist(), edges.tolist(), open_ends, False, arcs)


def span(arcs: Sequence[tuple[int, int]]) -> int:
    """Count the ranks that the arcs would cross in all, in a layered drawing.

    >>> span([(0, 1), (1, 2), (2, 0)])
    4
    """
    import networkx as nx

    graph = nx.DiGraph(arcs)
    rank: dict[int, int] = {}
    for node in nx.dfs_postorder_nodes(graph):  # Like dot, this ignores the arcs that go back.
        rank[node] = 1 + max((rank.get(head, 0) for head in graph[node]), default=0)
    return sum(abs(rank[tail] - rank[head]) for tail, head in arcs)


def children_of(body: Nodes | Gates, node: int, most: int | None = None) -> list[int]:
    children = body.children[body.first_child[node] : body.first_child[node + 1]]
    return list(children[:most].tolist())


def fits(body: Nodes | Gates, max_nodes: int) -> bool:
    return len(body) <= max_nodes and body.size <= EDGES_PER_NODE * max_nodes


def top_nodes(
    body: Nodes | Gates, max_nodes: int, height: Callable[[int, Any], Any]
) -> dict[int, list[int]]:
    """Return the nodes nearest the root, each with the children to draw, from the first.

    ``height`` places a node given its parent's place, or None; the least come first.
    """
    room = excerpt_size(max_nodes)
    shown: dict[int, list[int]] = {}
    queue = [(height(body.root, None), -body.root)]
    while queue and len(shown) < room:
        place, node = heapq.heappop(queue)
        if -node not in shown:
            shown[-node] = children_of(body, -node, _MOST_CHILDREN)
            for child in shown[-node]:
                heapq.heappush(queue, (height(child, place), -child))
    return shown


def all_nodes(body: Nodes | Gates) -> dict[int, list[int]]:
    """Return each node that the root reaches, with its children."""
    shown = {body.root: children_of(body, body.root)}
    for node in reversed(range(body.root + 1)):
        for child in shown.get(node, ()):
            shown.setdefault(child, children_of(body, child))
    return shown
