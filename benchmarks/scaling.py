"""Time each kind of work at a usual size and at ten times that; see docs/benchmarks.md.

python benchmarks/scaling.py [WORD ...]
"""

import argparse
import random
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import networkx as nx
from report import JOBS, run_apart

import kc

# Caches and hash tables slow down as they grow, so the growth may pass the algorithm's this much.
SLACK = 2
# Below these, a growth factor would measure only noise.
LEAST_SECONDS, LEAST_MIB = 0.05, 8

QUIET = {"progress": False}
SEEDED = QUIET | {"seed": 1, "jobs": JOBS}
WIDTH = 4


def band_edges(size, p="0.9"):
    """A long, narrow DAG from 0 to its last vertex, with labels a and b."""
    steps = ((v, k) for v in range(size // WIDTH) for k in range(1, WIDTH + 1))
    return [(v, v + k, "ab"[(v // 3 + k) % 2], p) for v, k in steps]


def band(size, p="0.9"):
    return kc.Graph.from_edges(band_edges(size, p)), kc.Reach(0, size // WIDTH)


def diagram(size):
    return (kc.compile(*band(size), **QUIET),)


def asked(query, size):
    return band(size)[0], query


def rare_path(size):
    """A grid's worth of edges, in which the probability stays tiny."""
    graph = kc.networks.delaunay_dag(size // 3, "0.2", seed=1)
    return graph, kc.Reach(graph.vertices[0], graph.vertices[-1])


def network(generate, p, size):
    return kc.Graph.from_edges(generate(size).edges, probability=p, directed=False), kc.Connected()


def ladder(size):
    return nx.ladder_graph(size // 3)


def regular(size):
    return nx.random_regular_graph(4, size // 2, seed=1)


def terms(size):
    rng = random.Random(1)
    rows = [rng.sample(range(1, size + 1), 5) for _ in range(size)]
    return (kc.DNF(rows, size).with_weights(["0.01"] * size),)


def round_trip(circuit, suffix):
    with tempfile.TemporaryDirectory() as folder:
        kc.save(circuit, Path(folder) / f"circuit.{suffix}")
        return kc.load(Path(folder) / f"circuit.{suffix}")


def method(name, **options):
    return partial(kc.probability, method=name, **options, **SEEDED)


def form(name):
    return partial(kc.compile, form=name, **QUIET)


# The usual size, the power of it that the algorithm's time grows with, the input, and the work.
WORKS = {
    "`Graph.from_edges`": (10**5, 1, lambda n: (band_edges(n),), kc.Graph.from_edges),
    "compile `Reach`": (10**5, 1, band, form("nobdd")),
    "compile a `Path`": (30_000, 1, partial(asked, kc.Path(list("abba"))), form("nobdd")),
    "compile an `RPQ`": (30_000, 1, partial(asked, kc.RPQ("a/b+/a")), form("nobdd")),
    "compile a `Pattern`": (3000, 1, partial(asked, kc.Pattern("a(x,y), b(z,y)")), form("dnf")),
    "nOBDD to OBDD": (2000, 1, diagram, form("obdd")),
    "nOBDD to structured DNNF": (30_000, 1, diagram, form("sdnnf")),
    "nOBDD to CNF": (30_000, 1, diagram, form("cnf")),
    "save and load JSON": (10_000, 1, diagram, partial(round_trip, suffix="json")),
    "`match`": (10**5, 1, band, kc.match),
    "`explain`": (10_000, 1, band, partial(kc.explain, seed=1, **QUIET)),
    "`draw`": (30_000, 1, diagram, lambda circuit: kc.draw(circuit).svg),
    "`exact`, s-t": (10_000, 1, band, method("exact")),
    "`exact`, all terminals": (10_000, 1, partial(network, ladder, "0.99"), method("exact")),
    "`auto`, s-t": (10_000, 1, band, method("auto")),
    "`marginals`": (2000, 1, band, partial(kc.marginals, **SEEDED)),
    "`sample`": (2000, 1, band, partial(kc.sample, **SEEDED)),
    "`most_probable_world`": (10_000, 1, band, kc.most_probable_world),
    "`monte-carlo`": (30_000, 1, partial(band, p="0.99"), method("monte-carlo")),
    "`karp-luby`": (10_000, 1, terms, method("karp-luby")),
    "`path-sampling`": (10**5, 1, rare_path, method("path-sampling")),
    "`fpras`": (300, 2, band, method("fpras")),
    "`cluster-popping`": (200, 2, partial(network, regular, "0.7"), method("cluster-popping")),
    "`cut-enumeration`": (
        400,
        2,
        partial(network, regular, "0.999"),
        method("cut-enumeration", failure=True),
    ),
    "`weakest_cuts`": (
        400,
        2,
        lambda n: network(regular, "0.999", n)[:1],
        partial(kc.networks.weakest_cuts, **SEEDED),
    ),
    "`reduce`": (5000, 1, lambda n: (kc.reductions.path_formula(n),), kc.reductions.reduce),
}


def measure(name, factor):
    """Return the seconds of the work, after a run at half its usual size has loaded the kernels."""
    size, _, make, work = WORKS[name]
    work(*make(size // 2))
    if not factor:
        return None
    arguments = make(size * factor)
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", help="run only the rows that have one of these")
    words = parser.parse_args().words or [""]
    print(
        "| work | size | seconds | at 10 × | growth | due | MiB | at 10 × | met |\n|" + " --- |" * 9
    )
    missed = False
    for name, (size, power, *_) in WORKS.items():
        if not any(word in name for word in words):
            continue
        (_, base), (short, small), (long, large) = (run_apart(measure, name, f) for f in (0, 1, 10))
        met = long <= SLACK * 10**power * max(short, LEAST_SECONDS)
        # The base holds a run at half the size, so linear memory adds 19 times as much.
        met &= large - base <= SLACK * 19 * max(small - base, LEAST_MIB)
        missed |= not met
        times = f"{short:.2f} | {long:.2f} | {long / short:.1f} | {10**power}"
        memory = f"{small:.0f} | {large:.0f}"
        print(f"| {name} | {size:,} | {times} | {memory} | {'yes' if met else 'NO'} |", flush=True)
    return missed


if __name__ == "__main__":
    sys.exit(main())
