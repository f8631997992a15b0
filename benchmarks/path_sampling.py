"""Time path sampling against its target, and redraw Figures 2 and 3 of Zenklusen and Laumanns.

    python benchmarks/path_sampling.py

It needs scipy and matplotlib. Every time is that of a whole call to kc.probability.
"""

import argparse
import json
import sys
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from report import JOBS, print_table, run_apart

import kc
from kc.drawing.palette import BLUE, GREEN, VERMILION
from kc.networks import delaunay_dag, topological_dag

FIGURE = Path(__file__).resolve().parent.parent / "figures" / "path-sampling.png"
MEASURED = Path(__file__).with_suffix(".json")
ACCURACY = {"epsilon": 0.1, "delta": 0.001}

HUGE, HUGE_PROBABILITIES = 10**6, (0.2, 0.27)
SECONDS_ALLOWED, MEBIBYTES_ALLOWED = 60, 4096

TIME_LIMIT = 10
# TC's long shortcuts make a wide circuit, so fpras finishes only on a smaller graph.
SIZES = {"DEL": 500, "TC": 150}
FAMILIES = {
    "DEL": (delaunay_dag, (0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)),
    "TC": (topological_dag, (0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)),
}
# A marker each, so that colour is never the only sign.
STYLES = {"path-sampling": (BLUE, "o"), "monte-carlo": (VERMILION, "s"), "fpras": (GREEN, "^")}


class Point(NamedTuple):
    intact_paths: float
    seconds: dict  # By method; without those that met the time limit.
    intervals: list

    @property
    def reliability(self):
        return sum(self.intervals[0]) / 2


def solve(graph, method, **limits):
    query = kc.Reach(0, len(graph.vertices) - 1)
    return kc.probability(
        graph, query, method=method, seed=1, jobs=JOBS, progress=False, **ACCURACY, **limits
    )


def solve_huge(probability):
    solve(delaunay_dag(HUGE // 10, 0.1, seed=1), "path-sampling")  # Large enough for all kernels.
    return solve(delaunay_dag(HUGE, probability, seed=1), "path-sampling")


def target_row(probability):
    result, mebibytes = run_apart(solve_huge, probability)
    holds = result.guarantee == "proven" and mebibytes <= MEBIBYTES_ALLOWED
    work = f"`path-sampling` on DEL, {HUGE:,} vertices, q = {probability}"
    remark = f"{result:.2g} from {result.details['samples']:,} samples, {mebibytes:.0f} MiB"
    return work, result.seconds, SECONDS_ALLOWED, holds, remark


def intact_paths(graph):
    """Return w(Ω). The generators list the edges in topological order."""
    paths = [1.0] + [0.0] * (len(graph.vertices) - 1)
    for edge, p in zip(graph.edges, graph.probabilities, strict=True):
        paths[edge.target] += paths[edge.source] * p
    return paths[-1]


def measure(graph):
    results = {}
    for method in STYLES:
        try:
            results[method] = solve(graph, method, time_limit=TIME_LIMIT)
        except kc.LimitError:
            continue
    seconds = {method: round(result.seconds, 4) for method, result in results.items()}
    intervals = [list(map(float, result.interval)) for result in results.values()]
    return Point(intact_paths(graph), seconds, intervals)


def comparison_row(family, points):
    """Any two answers must have intervals that meet."""
    pairs = [pair for point in points for pair in combinations(point.intervals, 2)]
    agreed = sum(max(a[0], b[0]) <= min(a[1], b[1]) for a, b in pairs)
    finished = ", ".join(f"`{m}` {sum(m in point.seconds for point in points)}" for m in STYLES)
    seconds = sum(sum(point.seconds.values()) for point in points)
    work = f"three methods on {len(points)} {family} graphs of {SIZES[family]} vertices"
    remark = f"done within {TIME_LIMIT} s: {finished}; {agreed} of {len(pairs)} pairs agree"
    return work, seconds, None, 0 < agreed == len(pairs), remark


def draw_times(axes, family, points):
    points = sorted((point for point in points if point.seconds), key=lambda p: p.reliability)
    for method, (colour, marker) in STYLES.items():
        done = [(p.reliability, p.seconds[method]) for p in points if method in p.seconds]
        axes.loglog(*zip(*done, strict=True), color=colour, marker=marker, label=method)
        late = [point.reliability for point in points if method not in point.seconds]
        axes.loglog(late, [TIME_LIMIT] * len(late), marker, color=colour, fillstyle="none")
    axes.axhline(TIME_LIMIT, color="grey", linestyle=":", label="time limit (hollow: not done)")
    axes.set(title=f"{family}, {SIZES[family]} vertices", xlabel="reliability", ylabel="seconds")


def draw_ratios(axes, series):
    for (family, points), style in zip(series.items(), ("kD-", "kx--"), strict=True):
        ratios = sorted(
            (paths, seconds["path-sampling"] / seconds["monte-carlo"])
            for paths, seconds, _ in points
            if {"path-sampling", "monte-carlo"} <= seconds.keys()
        )
        axes.loglog(*zip(*ratios, strict=True), style, label=family)
    axes.axhline(1, color="grey", linestyle=":")
    axes.set(title="Where each is faster", xlabel="mean number of intact paths")
    axes.set_ylabel("path-sampling / monte-carlo, in time")
    axes.legend(frameon=False)


def draw():
    from matplotlib.figure import Figure

    measured = json.loads(MEASURED.read_text())
    series = {family: [Point(*row) for row in rows] for family, rows in measured.items()}
    figure = Figure(figsize=(12, 4.2), layout="constrained")
    *panels, last = figure.subplots(1, 3)
    panels[1].sharey(panels[0])
    for axes, (family, points) in zip(panels, series.items(), strict=True):
        draw_times(axes, family, points)
    draw_ratios(last, series)
    handles = panels[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=4, frameon=False)
    figure.suptitle("ε = {epsilon}, δ = {delta}, {jobs} threads".format(**ACCURACY, jobs=JOBS))
    figure.savefig(FIGURE, dpi=120)


def rows():
    yield from map(target_row, HUGE_PROBABILITIES)
    for method in STYLES:  # Load the kernels.
        solve(delaunay_dag(SIZES["DEL"], 0.3, seed=1), method)
    series = {}
    for family, (generate, parameters) in FAMILIES.items():
        series[family] = [measure(generate(SIZES[family], value, seed=1)) for value in parameters]
        yield comparison_row(family, series[family])
    MEASURED.write_text(json.dumps(series) + "\n")
    draw()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--plot-only", action="store_true", help="redraw the last measurements")
    return draw() if parser.parse_args().plot_only else print_table(rows())


if __name__ == "__main__":
    sys.exit(main())
