"""``kc draw``."""

from __future__ import annotations

import argparse
import os
from collections.abc import Hashable
from typing import Any

import kc
from kc.cli import arguments, subject
from kc.cli.evidence import evidence_of
from kc.errors import unknown_name
from kc.planner.forms import FORMS

SUMMARY = "draw a graph, circuit, automaton, vtree or reduction, or write the explorer"

_PASSED = ("form", "only", "probabilities", "importance", "hide_false", "bits", "gadgets", "seed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subject.add_arguments(parser)
    add = parser.add_argument_group("the picture").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help=".svg, .png, .pdf, .dot or .html (default: print DOT)",
    )
    add("--form", metavar="F", help=f"of the circuit: {', '.join(FORMS)}")
    add("--only", metavar="PART", help="with a query, just the graph, circuit or query")
    add("--reduction", metavar="T", help="draw what kc reduce --to T makes of a formula")
    add("--hide-false", action="store_true", help="leave out the 0-sink")
    add("--max-nodes", type=int, metavar="N", help="of anything larger, draw a part (200)")

    add = parser.add_argument_group("overlays").add_argument
    add(
        "--world",
        nargs="*",
        action="extend",
        metavar="NAME",
        help="the edges present, as SOURCE,TARGET[,LABEL]; the true variables; or a word",
    )
    add("--highlight", nargs="+", action="extend", metavar="NAME", help="edges or variables")
    add("--probabilities", action="store_true", help="each node's chance of being true")
    add("--importance", action="store_true", help="shade the edges by their importance")
    add("--bits", action="store_true", help="draw the unweighted diagram, with its comparators")
    add("--gadgets", metavar="BY", help="colour a reduction by clause (the default) or variable")
    add("--seed", type=int, metavar="N", help="for any numbers that have to be estimated")
    arguments.add_limits(parser)


def run(options: argparse.Namespace) -> None:
    from kc.drawing.picture import kind_of

    arguments.start(options)
    if options.output is not None:
        kind_of(options.output)
        _spare_the_input(options)
    thing, query, length = subject.read(options, whole=False)
    chosen = {name: getattr(options, name) for name in _PASSED}
    if options.max_nodes is not None:
        chosen["max_nodes"] = options.max_nodes
    if length is not None:
        thing = kc.compile(thing, length=length, **_limits(options))
    if options.bits:
        thing, query = _with_bits(thing, query, options), None
    named = thing
    if options.reduction is not None:
        if query is not None:
            raise kc.InputError("--reduction makes its own query")
        thing = kc.reductions.reduce(thing, options.reduction, time_limit=options.watch.time_left)
        named = thing.formula
    if options.world is not None:
        chosen["world"] = _named(options.world, named)
    if options.highlight:
        chosen["highlight"] = _named(options.highlight, named)

    picture = kc.draw(thing, query, options.output, **chosen, **_limits(options))
    if options.output is None:
        print(picture.dot, end="")


def _limits(options: argparse.Namespace) -> dict[str, Any]:
    keywords = arguments.keywords(options)
    return {name: keywords[name] for name in ("time_limit", "memory_limit", "progress")}


def _spare_the_input(options: argparse.Namespace) -> None:
    paths = [os.path.expanduser(path) for path in (options.file, options.output)]
    if all(map(os.path.exists, paths)) and os.path.samefile(*paths):
        raise kc.InputError(f"{options.output} is the file to draw; name another")


def _with_bits(thing: Any, query: Any, options: argparse.Namespace) -> kc.NOBDD:
    from kc.drawing.bits import has_gadgets

    diagram = kc.compile(thing, query, **_limits(options))
    return (
        kc.unweighted(diagram)[0] if diagram.is_weighted and not has_gadgets(diagram) else diagram
    )


def _named(words: list[str], thing: Any) -> list[Hashable]:
    if not isinstance(thing, kc.NFA):
        return [name for name, is_true in (evidence_of(words, thing) or {}).items() if is_true]
    symbols = {str(symbol): symbol for symbol in thing.alphabet}
    for word in words:
        if word not in symbols:
            raise unknown_name("symbol", word, symbols)
    return [symbols[word] for word in words]
