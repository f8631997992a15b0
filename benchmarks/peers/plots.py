"""The measurements as pictures."""

from matplotlib.figure import Figure

from benchmarks.peers.tables import OURS, THEIRS
from kc.drawing import palette
from kc.plots.canvas import prepared

_COLOURS = (palette.ACCENT, palette.INK, *palette.SERIES)
STYLES = {
    tool: {"color": colour, "marker": marker, "markersize": 5, "label": tool}
    for tool, colour, marker in zip(OURS + THEIRS, _COLOURS, "o+sD^Pv", strict=True)
}


def draw(folder, results):
    records, cap = results["cases"], results["caps"][0]
    for name, figure in (
        ("peers", _every_case(records, cap)),
        ("peers-growth", _growth(records, cap)),
    ):
        handles = {}
        for axes in figure.axes:
            handles |= {
                label: line for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
            }
        figure.legend(
            handles.values(), handles, loc="outside upper center", ncols=len(handles), frameon=False
        )
        figure.savefig(folder / f"{name}.png", dpi=110, metadata={"Software": None})


def _mark(axes, tool, runs, places, *, turned=False):
    """An estimate is hollow."""
    for run, place in zip(runs, places, strict=True):
        point = (run["seconds"], place) if turned else (place, run["seconds"])
        fill = "full" if run["guarantee"] == "exact" else "none"
        style = STYLES[tool] | {"label": None, "markersize": 7, "markeredgewidth": 1.3}
        axes.plot(*point, fillstyle=fill, zorder=4 if tool == "kc exact" else 3, **style)


def _every_case(records, cap):
    """A row for each case that some peer takes, in two columns."""
    records = [record for record in records if record["runs"].keys() - OURS]
    half = (len(records) + 1) // 2
    figure = Figure(figsize=(13, 1.4 + 0.23 * half), layout="constrained")
    for axes, shown in zip(
        figure.subplots(1, 2, sharex=True), (records[:half], records[half:]), strict=True
    ):
        prepared(axes, "seconds (hollow: an estimate)", "")
        for tool, style in STYLES.items():
            done = {
                at: r["runs"][tool]
                for at, r in enumerate(shown)
                if "seconds" in r["runs"].get(tool, ())
            }
            _mark(axes, tool, done.values(), done, turned=True)
            axes.plot([], [], linestyle="none", **style)
        axes.axvline(cap, color=palette.GREY, linestyle=":", label="time cap")
        axes.set(xscale="log", ylim=(half - 0.4, -0.6))
        axes.set_yticks(range(len(shown)), [record["name"] for record in shown], fontsize=9)
    return figure


def _growth(records, cap):
    """A panel for each family of generated graphs."""
    families = {}
    for record in records:
        if record["family"]:
            families.setdefault(record["family"], []).append(record)
    figure = Figure(figsize=(13, 4.4), layout="constrained")
    panels = figure.subplots(1, len(families), sharey=True, squeeze=False)[0]
    for axes, (family, members) in zip(panels, families.items(), strict=True):
        prepared(axes, "edges", "seconds (hollow: an estimate)" if axes is panels[0] else "")
        for tool, style in STYLES.items():
            done = [member for member in members if "seconds" in member["runs"].get(tool, ())]
            sizes, runs = [one["size"] for one in done], [one["runs"][tool] for one in done]
            if runs:
                axes.plot(
                    sizes, [run["seconds"] for run in runs], color=style["color"], linewidth=1.3
                )
                axes.plot([], [], **style)
                _mark(axes, tool, runs, sizes)
        axes.axhline(cap, color=palette.GREY, linestyle=":", label="time cap")
        axes.set(xscale="log", yscale="log", title=family)
        axes.tick_params(which="minor", labelbottom=False)
    return figure
