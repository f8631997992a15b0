"""Time the readers of files and queries against their targets; see docs/benchmarks.md.

python benchmarks/reading.py
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from report import print_table, run_apart

import kc
from kc.graphs.graph import probabilities_of

EDGES, VERTICES, SECONDS, MEBIBYTES = 3_000_000, 1_000_000, 15, 1536
USUAL = 10_000
# Ten times the input may take this many times as long. A quadratic reader would take 100.
GROWTH = 20
LABELS = ("road", "rail", "ferry")
PROBABILITIES = {
    "three probabilities": lambda x: ("0.5", "0.9", "0.99")[int(3 * x)],
    "probabilities of 6 digits": "{:.6f}".format,
    "probabilities of 17 digits": "{:.17g}".format,
}


def edges(count, vertices=None, spell="{:.6f}".format):
    """Join vertices at random, which is the worst order for looking up their names."""
    draw, vertices = random.Random(1).random, vertices or count // 3
    for number in range(count):
        source, target = int(vertices * draw()), int(vertices * draw())
        yield f"station_{source}", f"station_{target}", LABELS[number % 3], spell(draw())


def table(*arguments):
    yield "source,target,label,probability"
    yield from map(",".join, edges(*arguments))


def problog(size):
    return (f"{p}::{label}({source}, {target})." for source, target, label, p in edges(size))


def graphml(size):
    yield '<graphml><key id="label"/><key id="p"/><graph>'
    for source, target, label, p in edges(size):
        data = f'<data key="label">{label}</data><data key="p">{p}</data>'
        yield f'<edge source="{source}" target="{target}">{data}</edge>'
    yield "</graph></graphml>"


def node_link(size):
    links = [{"source": s, "target": t, "label": a, "p": float(p)} for s, t, a, p in edges(size)]
    yield json.dumps({"links": links})


def c2d(size):
    yield from (f"nnf {2 * size - 1} {2 * size - 2} {size}", "L 1")
    for variable in range(2, size + 1):
        yield from (f"L {variable}", f"A 2 {2 * variable - 4} {2 * variable - 3}")


def d4(size):
    yield from (f"o {node} 0" for node in range(1, size + 1))
    yield f"t {size + 1} 0"
    for node in range(size, 0, -1):
        yield from (f"{node} {node + 1} {node} 0", f"{node} {size + 1} {-node} 0")


def vtree(size):
    yield from (f"vtree {2 * size - 1}", "L 0 1")
    for leaf in range(2, 2 * size, 2):
        yield from (f"L {leaf} {leaf // 2 + 1}", f"I {leaf - 1} {leaf} {max(leaf - 3, 0)}")


def sdd(size):
    """The conjunction of all the variables, on the vtree above."""
    yield from (f"sdd {3 * size - 1}", "F 0", "L 1 0 1")
    for variable in range(2, size + 1):
        node = 3 * variable - 2
        yield from (f"L {node - 2} 0 {variable}", f"L {node - 1} 0 {-variable}")
        yield f"D {node} 0 2 {node - 2} {node - 3} {node - 1} 0"


def dimacs(size):
    yield f"p cnf {size} {size}"
    for variable, (*_, p) in enumerate(edges(size), start=1):
        yield from (f"w {variable} {p}", f"{variable} {-(variable % size + 1)} 0")


def mata(size):
    yield from ("@NFA-explicit", "%Initial station_0", "%Final station_1")
    yield from (f"station_{i} {LABELS[i % 3]} station_{i + 1}" for i in range(size))


def native(size):
    gates = [["literal", variable + 1] for variable in range(size)] + [["and", *range(size)]]
    head = {"format": "kc-circuit", "version": 1, "form": "nnf"}
    yield json.dumps(head | {"variables": [f"x{i}" for i in range(size)], "gates": gates})


def rpq(size):
    yield "/".join(f"a{i}*" for i in range(size))


def pattern(size):
    yield ", ".join(f"road(x{i},x{i + 1})" for i in range(size))


# Each reader gives its result, and then how many of its units that holds.
def edges_in(path, size):
    return (graph := kc.read_graph(path)), len(probabilities_of(graph))


def variables_in(path, size):
    return (thing := kc.load(path, variables=size)), len(thing.variables)


def transitions_in(path, size):
    return (nfa := kc.load(path)), len(nfa._moves)


def steps_in(path, size):
    return (query := kc.RPQ(path.read_text())), len(query._expression.parts)


def atoms_in(path, size):
    return (query := kc.Pattern(path.read_text())), len(query._members[0])


READERS = {
    "CSV": (table, ".csv", edges_in, "edges"),
    "ProbLog": (problog, ".pl", edges_in, "edges"),
    "GraphML": (graphml, ".graphml", edges_in, "edges"),
    "node-link JSON": (node_link, ".json", edges_in, "edges"),
    "c2d": (c2d, ".nnf", variables_in, "variables"),
    "d4": (d4, ".nnf", variables_in, "variables"),
    "vtree": (vtree, ".vtree", variables_in, "variables"),
    "SDD with its vtree": (sdd, ".sdd", variables_in, "variables"),
    "weighted DIMACS": (dimacs, ".cnf", variables_in, "variables"),
    "Mata": (mata, ".mata", transitions_in, "transitions"),
    "kc's JSON": (native, ".json", variables_in, "variables"),
    "an RPQ": (rpq, ".txt", steps_in, "steps"),
    "a pattern": (pattern, ".txt", atoms_in, "atoms"),
}


def write(path, lines):
    with path.open("w") as stream:
        stream.writelines(f"{line}\n" for line in lines)
    return path


def timed(read, path, size, repeats):
    """Return the processor's seconds, which the disk does not sway, and whether all was read."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result, found = read(path, size)
        seconds.append(time.process_time() - start)
        del result  # Freeing it is no part of reading.
    return statistics.median(seconds), found == size


def large_row(folder, kind, repeats):
    path = write(folder / "large.csv", table(EDGES, VERTICES, PROBABILITIES[kind]))
    (seconds, is_whole), mebibytes = run_apart(timed, edges_in, path, EDGES, repeats)
    remark = f"a file of {path.stat().st_size >> 20} MiB, {mebibytes:.0f} MiB of {MEBIBYTES}"
    holds = is_whole and mebibytes <= MEBIBYTES
    return f"CSV of {EDGES:,} edges, {kind}", seconds, SECONDS, holds, remark


def growth_row(folder, name, repeats):
    lines, suffix, read, units = READERS[name]

    def run(size, repeats):
        if lines is sdd:
            write(folder / "file.vtree", vtree(size))
        return timed(read, write(folder / f"file{suffix}", lines(size)), size, repeats)

    # The median of three leaves out the first run's imports.
    (usual, _), (seconds, is_whole) = run(USUAL, max(repeats, 3)), run(10 * USUAL, repeats)
    remark = f"{seconds / usual:.1f} times the {usual:.3f} s of {USUAL:,}"
    holds = is_whole and seconds <= GROWTH * usual
    return f"{name}, {10 * USUAL:,} {units}", seconds, None, holds, remark


def measure(folder, repeats):
    yield from map(partial(large_row, folder, repeats=repeats), PROBABILITIES)
    yield from map(partial(growth_row, folder, repeats=repeats), READERS)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=1, help="runs behind each median")
    with tempfile.TemporaryDirectory() as folder:
        return print_table(measure(Path(folder), parser.parse_args().repeats))


if __name__ == "__main__":
    sys.exit(main())
