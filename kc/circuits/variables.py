"""A circuit's variables: their names, and the weights of their literals."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set, Sized
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from numbers import Real
from typing import Any

import numpy as np

from kc.errors import InputError, quoted, unknown_name
from kc.graphs.arrays import Bools, Ints, Objects, frozen
from kc.graphs.graph import Graph, probabilities_of
from kc.graphs.probability import Probability, parse_probability, parse_weight

Valuation = Mapping[Any, bool] | Collection[Hashable]
Evidence = Mapping[Any, bool]
# A probability, or the weights of false and of true.
Weight = Probability | tuple[Probability, Probability]
Weights = Mapping[Any, Weight] | Sequence[Weight]

# Each variable takes a few words in several arrays, whether or not a circuit mentions it.
MOST_VARIABLES = 10**7

_HALF, _ONE, _TWO = Fraction(1, 2), Fraction(1), Fraction(2)


@dataclass(frozen=True, eq=False)
class Variables:
    """Variables are numbered from 0. Weights (a, b) are kept as b / (a + b) and the total a + b.

    A weighted count is thus a probability times the product of the totals, and the counters deal
    in probabilities alone.
    """

    # A graph stands for its edges' names, which are costly to make and seldom needed.
    source: Sequence[Hashable] | Graph
    probabilities: Objects
    totals: Objects
    undirected: bool = False  # Whether an edge may be named from either end.

    def __post_init__(self) -> None:
        frozen(self.probabilities)
        frozen(self.totals)

    @classmethod
    def named(cls, names: Iterable[Hashable]) -> Variables:
        """Check the names, and give every literal the weight 1."""
        if isinstance(names, Set) or not isinstance(names, Iterable):
            raise InputError(f"the variables must be a list of names, not {quoted(names)}")
        if isinstance(names, range):
            if names[MOST_VARIABLES:]:
                raise InputError(f"a circuit can have at most {MOST_VARIABLES:,} variables")
            return cls(names, *_unit_weights(len(names)))
        listed = tuple(names)
        seen = set()
        for name in listed:
            if not is_hashable(name):
                raise InputError(f"the variable {quoted(name)} is not hashable")
            if name in seen:
                raise InputError(f"the variable {quoted(name)} is named twice")
            seen.add(name)
        for name in {type(name): name for name in listed}.values():
            check_name(name)
        return cls(listed, *_unit_weights(len(listed)))

    @classmethod
    def declared(cls, names: Iterable[Hashable]) -> Variables:
        """Read a user's list of names, or dict that also gives their weights."""
        variables = cls.named(names)
        return variables.with_weights(names) if isinstance(names, Mapping) else variables

    @classmethod
    def of_graph(cls, graph: Graph) -> Variables:
        probabilities = probabilities_of(graph)
        return cls(
            graph, probabilities, np.full(len(probabilities), _ONE, object), not graph.directed
        )

    def __len__(self) -> int:
        return len(self.probabilities)

    @property
    def names(self) -> Sequence[Hashable]:
        return self.source.edges if isinstance(self.source, Graph) else self.source

    @cached_property
    def numbers(self) -> dict[Hashable, int]:
        return {name: number for number, name in enumerate(self.names)}

    def number(self, name: Hashable) -> int:
        if is_hashable(name) and name in self.numbers:
            return self.numbers[name]
        if self.undirected and isinstance(name, tuple):
            turned = (*name[1::-1], *name[2:])
            if is_hashable(turned) and turned in self.numbers:
                return self.numbers[turned]
        raise unknown_name("variable", check_name(name), self.names)

    def names_of(self, numbers: Iterable[int]) -> frozenset[Hashable]:
        return frozenset(map(self.names.__getitem__, numbers))

    def weight(self, number: int) -> tuple[Fraction, Fraction]:
        """Return the weights of false and of true."""
        true = self.probabilities[number] * self.totals[number]
        return self.totals[number] - true, true

    @cached_property
    def is_weighted(self) -> bool:
        return any(p != _HALF or total != _TWO for p, total, _ in self._runs())

    @cached_property
    def has_whole_weights(self) -> bool:
        return all(t.denominator == (p * t).denominator == 1 for p, t, _ in self._runs())

    @cached_property
    def mass(self) -> Fraction:
        """The weighted count of the circuit that is always true."""
        return math.prod((t**count for _, t, count in self._runs() if t != 1), start=_ONE)

    def unweighted(self) -> Variables:
        return Variables(self.source, *_unit_weights(len(self)), self.undirected)

    def with_pairs(self, pairs: Mapping[int, tuple[Fraction, Fraction]]) -> Variables:
        """Give the variables of these numbers new weights for false and for true."""
        probabilities, totals = self.probabilities.copy(), self.totals.copy()
        for number, (false, true) in pairs.items():
            totals[number] = total = false + true
            probabilities[number] = true / total if total else _HALF
        return replace(self, probabilities=probabilities, totals=totals)

    def with_weights(self, weights: Weights) -> Variables:
        pairs = {}
        for number, weight in self.numbered(weights):
            try:
                pairs[number] = _parse_pair(weight)
            except InputError as error:
                raise InputError(f"variable {quoted(self.names[number])}: {error}") from None
        return self.with_pairs(pairs)

    def numbered(self, weights: Weights) -> Iterable[tuple[int, Weight]]:
        """Pair each of a user's weights with the number of its variable."""
        if hasattr(weights, "items"):  # A pandas series too, whose order may be any.
            return ((self.number(name), weight) for name, weight in weights.items())
        if isinstance(weights, str | Set) or not (
            isinstance(weights, Sized) and np.iterable(weights)
        ):
            raise InputError("the weights must be a dict from variables to numbers, or a list")
        if len(weights) != len(self):
            raise InputError(f"there are {len(weights):,} weights for {len(self):,} variables")
        return enumerate(weights)

    def given(self, evidence: Evidence | None) -> Variables:
        """Give the weight 0 to the literals that the evidence rules out."""
        if evidence is not None and not isinstance(evidence, Mapping):
            raise InputError(f"given must be a dict of truth values, not {quoted(evidence)}")
        pairs = {}
        for number, value in self.read_partial({} if evidence is None else evidence).items():
            weight = self.weight(number)[value]
            if not weight:
                raise InputError(
                    f"the evidence that {quoted(self.names[number])} is {value} is impossible: "
                    "it has probability 0"
                )
            pairs[number] = (Fraction(0), weight) if value else (weight, Fraction(0))
        return self.with_pairs(pairs) if pairs else self

    def check_probabilities(self) -> None:
        """Refuse weights that cannot be scaled to probabilities."""
        if not self.totals.astype(np.bool_).all():
            name = self.names[self.totals.tolist().index(0)]
            raise InputError(f"both literals of {quoted(name)} weigh 0, so it has no probability")

    def read_partial(self, values: Evidence) -> dict[int, bool]:
        """Check truth values for some of the variables."""
        if not isinstance(values, Mapping):
            raise InputError(f"expected a dict of truth values, not {quoted(values)}")
        read: dict[int, bool] = {}
        for name, value in values.items():
            if not isinstance(value, Real | np.bool_) or value not in (False, True):
                raise InputError(f"{quoted(name)} must be True or False, not {quoted(value)}")
            if read.setdefault(self.number(name), bool(value)) != value:
                raise InputError(f"{quoted(name)} cannot be both True and False")
        return read

    def read(self, valuation: Valuation, tested: Ints) -> Bools:
        """Check a set of true variables, or a mapping that covers the tested ones."""
        if isinstance(valuation, str) or not isinstance(valuation, Collection):
            raise InputError("a valuation is a set of true variables, or a dict of truth values")
        values = np.zeros(len(self), np.bool_)
        if not isinstance(valuation, Mapping):
            # True equals 1, and would pass for the variable of that name.
            if any(isinstance(name, bool | np.bool_) for name in valuation):
                raise InputError("a valuation lists the true variables, not truth values")
            values[[self.number(name) for name in valuation]] = True
            return values
        given = self.read_partial(valuation)
        for number in set(tested.tolist()).difference(given):
            raise InputError(f"the valuation must make {quoted(self.names[number])} True or False")
        values[list(given)] = list(given.values())
        return values

    def select(self, numbers: Ints) -> Variables:
        names = tuple(map(self.names.__getitem__, numbers.tolist()))
        return Variables(names, self.probabilities[numbers], self.totals[numbers], self.undirected)

    def renamed(self, names: Iterable[Hashable]) -> Variables:
        return replace(self, source=Variables.named(names).source, undirected=False)

    def _runs(self) -> Iterable[tuple[Fraction, Fraction, int]]:
        """Yield the weights with their repeats, which are many and slow to compare by value."""
        start = 0
        for _, run in groupby(zip(map(id, self.probabilities), map(id, self.totals), strict=True)):
            count = sum(1 for _ in run)
            yield self.probabilities[start], self.totals[start], count
            start += count


def merged(parts: Sequence[Variables]) -> tuple[Variables, list[Ints]]:
    """Match variables by name. Return them all, and each part's numbers among them."""
    if all(part is parts[0] for part in parts):
        return parts[0], [np.arange(len(parts[0]))] * len(parts)
    numbers: dict[Hashable, int] = {}
    pairs: dict[int, tuple[Fraction, Fraction]] = {}
    images = []
    for part in parts:
        image = [numbers.setdefault(name, len(numbers)) for name in part.names]
        for own, number in enumerate(image if part.is_weighted else ()):
            weight = part.weight(own)
            if weight != (_ONE, _ONE) and pairs.setdefault(number, weight) != weight:
                raise InputError(
                    f"the circuits give {quoted(part.names[own])} different weights; "
                    "make them agree with with_weights"
                )
        images.append(np.array(image, np.int64))
    source = parts[0].source if len(numbers) == len(parts[0]) else tuple(numbers)
    undirected = all(part.undirected for part in parts)
    return Variables(source, *_unit_weights(len(numbers)), undirected).with_pairs(pairs), images


def name_text(name: Hashable) -> str:
    """Write a name as one word, as the command line shows it and takes it.

    >>> print(name_text(("s", "New York", None, 2)), name_text(7))
    s,"New York",,2 7
    """
    words = (
        "" if part is None else str(part) for part in (name if isinstance(name, tuple) else (name,))
    )
    return ",".join(
        word
        if word.isprintable() and not set(word) & set(' ,"=')
        else json.dumps(word, ensure_ascii=not word.isprintable())
        for word in words
    )


def check_name(name: Hashable) -> Hashable:
    """Refuse the circuit that :func:`kc.variables` made, where its name is meant."""
    if hasattr(type(name), "is_decomposable"):
        raise InputError("expected a variable's name, such as 'x', and not its circuit")
    return name


def is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _unit_weights(count: int) -> tuple[Objects, Objects]:
    return np.full(count, _HALF, object), np.full(count, _TWO, object)


def _parse_pair(weight: object) -> tuple[Fraction, Fraction]:
    if isinstance(weight, np.ndarray):
        weight = weight.tolist()
    if not isinstance(weight, tuple | list):
        p = parse_probability(weight)
        return 1 - p, p
    if len(weight) != 2:
        raise InputError(f"expected the weights of false and of true, not {quoted(weight)}")
    return parse_weight(weight[0]), parse_weight(weight[1])
