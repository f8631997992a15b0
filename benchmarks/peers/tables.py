"""The measurements as Markdown, between the marker comments of a page."""

import re

OURS = ("kc auto", "kc exact")
THEIRS = ("ProbLog", "Graphillion", "Ganak", "ApproxMC", "numpy")


def duration(seconds):
    if seconds < 0.9995:
        return f"{1000 * seconds:.{1 if seconds < 0.01 else 0}f} ms"
    return f"{seconds:.{2 if seconds < 10 else 1}f} s"


def write_page(page, results):
    sections = {
        "setting": _setting(results),
        "solved": _solved(results["cases"]),
        "losses": _losses(results["cases"]),
        "times": _times(results["cases"]),
        "targets": _targets(results["targets"]),
    }
    text = page.read_text(encoding="utf-8")
    for name, body in sections.items():
        start, end = f"<!-- {name} -->", f"<!-- end of {name} -->"
        found = re.search(f"{start}.*?{end}", text, re.DOTALL)
        if found is None:
            raise SystemExit(f"{page.name} lacks the comments {start} and {end}")
        text = text.replace(found[0], f"{start}\n\n{body}\n\n{end}")
    page.write_text(text, encoding="utf-8")


def _table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _setting(results):
    seconds, mebibytes = results["caps"]
    kernels = results["kernels"]
    rows = [
        ("machine", results["machine"]),
        ("versions", ", ".join(f"{name} {number}" for name, number in results["versions"].items())),
        ("caps on a run", f"{seconds:g} s and {mebibytes:,.0f} MiB"),
        ("loading numba and one of kc's kernels", duration(kernels["one"])),
        ("loading them all", duration(kernels["all"])),
    ]
    return _table(("setting", "value"), rows)


def _solved(records):
    rows = []
    for tool in OURS + THEIRS:
        runs = [record["runs"][tool] for record in records if tool in record["runs"]]
        done = [run for run in runs if "seconds" in run]
        exact = sum(run["guarantee"] == "exact" for run in done)
        wrong = sum(run["status"] == "wrong" for run in runs)
        cores = max((run["cores"] for run in done), default="")
        rows.append((tool, len(runs), exact, len(done) - exact, wrong, cores))
    return _table(
        ("tool", "cases it takes", "exact", "estimated", "wrong", "most cores busy"), rows
    )


def _losses(records):
    """An exact peer is set against ``exact``, and an estimator against ``auto``."""
    rows = []
    for record in records:
        cells = []
        for ours, is_exact in (("kc exact", True), ("kc auto", False)):
            run = record["runs"][ours]
            rivals = [
                (other["seconds"], tool)
                for tool, other in record["runs"].items()
                if tool in THEIRS
                and "seconds" in other
                and (other["guarantee"] == "exact") == is_exact
            ]
            seconds, tool = min(rivals, default=(None, None))
            is_lost = seconds is not None and seconds < run.get("seconds", float("inf"))
            cells.append(f"{tool} {duration(seconds)}; kc {_cell(run)}" if is_lost else "")
        if any(cells):
            rows.append((record["name"], *cells))
    return _table(("case", "a faster exact answer", "a faster estimate"), rows)


def _times(records):
    parts = []
    for group in dict.fromkeys(record["group"] for record in records):
        members = [record for record in records if record["group"] == group]
        tools = [tool for tool in OURS + THEIRS if any(tool in one["runs"] for one in members)]
        rows = [
            (
                record["name"],
                f"{record['size']:,}",
                (record["answer"] or "") + ("" if record["is_checked"] else " †"),
                *(_cell(record["runs"].get(tool)) for tool in tools),
            )
            for record in members
        ]
        parts += [f"### {group}", _table(("case", "size", "answer", *tools), rows)]
    return "\n\n".join(parts)


def _cell(run):
    if run is None:
        return ""
    if run["status"] == "wrong":
        return f"**wrong**: {run['answer']}"
    if run["status"] != "done":
        return run["status"]
    marks = {"exact": "", "proven": "≈ ", "empirical": "≈? "}
    return marks[run["guarantee"]] + duration(run["seconds"])


def _targets(rows):
    verdicts = {True: "yes", False: "**no**", None: ""}
    return _table(
        ("work", "measured", "target", "met"), [(*row[:3], verdicts[row[3]]) for row in rows]
    )
