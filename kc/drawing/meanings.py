"""What a node of a small circuit stands for, as a short DNF."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import product

from kc.circuits.gates import AND, LITERAL, Gates, variable_of
from kc.circuits.nodes import FALSE, NO_VARIABLE, TRUE, Nodes

Terms = list[frozenset[int]]

_MOST_TERMS, _MOST_LITERALS = 6, 24


def terms_of(body: Nodes | Gates, shown: Mapping[int, list[int]]) -> dict[int, Terms]:
    """Return the terms of each node for which they are few."""
    known: dict[int, Terms] = {FALSE: [], TRUE: [frozenset()]} if isinstance(body, Nodes) else {}
    for node in sorted(set(shown).difference(known)):
        width = body.first_child[node + 1] - body.first_child[node]
        parts = [known[child] for child in shown[node] if child in known]
        if len(parts) < width:
            continue
        terms: Terms | None
        if isinstance(body, Gates) and body.kinds[node] == LITERAL:
            terms = [frozenset([int(body.literals[node])])]
        elif isinstance(body, Gates) and body.kinds[node] == AND:
            terms = _conjunction(parts)
        elif isinstance(body, Nodes) and body.labels[node] != NO_VARIABLE:
            terms = _decision(int(body.labels[node]) + 1, *parts)
        else:
            terms = _absorbed(term for part in parts for term in part)
        if terms is not None and _is_short(terms):
            known[node] = terms
    return known


def formula_text(terms: Terms, text_of: Callable[[int], str]) -> str:
    def conjunction(term: frozenset[int]) -> str:
        words = ["¬" * (x < 0) + text_of(variable_of(x)) for x in sorted(term, key=abs)]
        text = " ∧ ".join(words) or "true"
        return f"({text})" if len(words) > 1 and len(terms) > 1 else text

    return " ∨ ".join(map(conjunction, terms)) or "false"


def _decision(literal: int, low: Terms, high: Terms) -> Terms:
    # A term of the low side that implies the high side holds whatever the variable is.
    lows = (term if any(other <= term for other in high) else term | {-literal} for term in low)
    return _absorbed([*(term | {literal} for term in high), *lows])


def _conjunction(parts: list[Terms]) -> Terms | None:
    terms: Terms = [frozenset()]
    for part in parts:
        joined = (first | second for first, second in product(terms, part))
        terms = _absorbed(term for term in joined if not any(-x in term for x in term))
        if not _is_short(terms):
            return None
    return terms


def _absorbed(terms: Iterable[frozenset[int]]) -> Terms:
    distinct = list(dict.fromkeys(terms))
    return [term for term in distinct if not any(other < term for other in distinct)]


def _is_short(terms: Terms) -> bool:
    return len(terms) <= _MOST_TERMS and sum(map(len, terms)) <= _MOST_LITERALS
