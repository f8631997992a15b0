"""A question about walks as a CNF, for the model counters. Edge i is variable i + 1."""

from collections import defaultdict
from itertools import count

from benchmarks.peers.problems import Formula


class _Gates:
    """Defines each gate's variable in both directions, so that the edges fix all the others."""

    def __init__(self, edges):
        self.variables, self.clauses = edges, []

    def all(self, *literals):
        if len(literals) == 1:
            return literals[0]
        self.variables += 1
        self.clauses += [(-self.variables, literal) for literal in literals]
        self.clauses.append((self.variables, *(-literal for literal in literals)))
        return self.variables

    def any(self, *literals):
        return -self.all(*(-literal for literal in literals))


def tseitin(walks):
    """Define "the source reaches v" as the OR of the arcs into v.

    On a cycle a vertex could then be its own reason. So the vertices are first eliminated, as by
    Gauss, with a new arc for each way through one. A DAG, taken from its end, needs no new arc.
    """
    gates, out, into = _Gates(len(walks.chances)), defaultdict(dict), defaultdict(dict)

    def add(tail, head, literal):
        known = [out[tail][head]] if head in out[tail] else []
        out[tail][head] = into[head][tail] = gates.any(literal, *known)

    for tail, head, edge in walks.arcs:
        if head != walks.source:
            add(tail, head, edge + 1)
    left, ways_in = dict.fromkeys(set(walks.vertices) - {walks.source}), {}
    kept = walks.targets if len(walks.targets) == 1 and not walks.is_acyclic else ()
    while left:
        vertex = min(left, key=lambda v: (v in kept, len(out[v]) * len(into[v])))
        del left[vertex]
        ways_in[vertex], ways_out = into.pop(vertex), out.pop(vertex)
        for head in ways_out:
            del into[head][vertex]
        for tail, first in ways_in[vertex].items():
            del out[tail][vertex]
            for head in sorted(ways_out.keys() - {tail}):
                add(tail, head, gates.all(first, ways_out[head]))

    needed, reached = set(walks.targets), {}
    for vertex, ways in ways_in.items():
        needed.update(ways if vertex in needed else ())
    for vertex in filter(needed.__contains__, reversed(ways_in)):
        ways = ways_in[vertex].items()
        terms = [
            way if tail == walks.source else gates.all(way, reached[tail]) for tail, way in ways
        ]
        reached[vertex] = gates.any(*terms)
    targets = [reached[target] for target in walks.targets]
    goal = [tuple(-target for target in targets)] if walks.failure else [(t,) for t in targets]
    return _over_edges(walks, gates.clauses + goal, gates.variables)


def cuts(walks):
    """A failure: some set of vertices holds the source, lacks a target, and has no arc out."""
    inside = dict(zip(walks.vertices, count(len(walks.chances) + 1)))
    clauses = [(inside[walks.source],), tuple(-inside[target] for target in walks.targets)]
    clauses += [(-inside[tail], -edge - 1, inside[head]) for tail, head, edge in walks.arcs]
    return _over_edges(walks, clauses, len(walks.chances) + len(inside))


def _over_edges(walks, clauses, variables):
    """A weight of 0 would hide from the counter's preprocessor what a unit clause tells it."""
    certain = [(edge if p else -edge,) for edge, p in enumerate(walks.chances, 1) if p in (0, 1)]
    weights = [(1.0, 1.0) if p in (0, 1) else (1 - p, p) for p in walks.chances]
    return Formula(clauses + certain, weights, variables - len(weights))
