"""Numbering millions of names, most of which were seen before."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from kc.graphs.arrays import Ints

_MOST_BITS = 22


class NameCache:
    """Keeps the latest name for each value of some bits of the hash, in front of a dict.

    A large dict waits for memory several times in each look-up. An array fetches a whole batch at
    once, and leaves the dict only the names that it lacks.

    >>> NameCache({"a": 0}, 10).number(["b", "a", "b"])
    array([1, 0, 1])
    """

    def __init__(self, numbers: dict[Hashable, int], expected: int) -> None:
        size = 1 << min(expected.bit_length(), _MOST_BITS)
        self._known = numbers
        self._names, self._numbers = np.full(size, None), np.zeros(size, np.int64)

    def number(self, texts: Sequence[str]) -> Ints:
        """Return each name's number. A new name gets the next one, and is put in the dict."""
        names, known = np.fromiter(texts, object, len(texts)), self._known
        slots = np.fromiter(map(hash, texts), np.int64, len(texts)) & (len(self._names) - 1)
        numbers: Ints = self._numbers[slots]
        missed = np.flatnonzero(self._names[slots] != names)
        numbers[missed] = [known.setdefault(name, len(known)) for name in names[missed].tolist()]
        self._names[slots[missed]], self._numbers[slots[missed]] = names[missed], numbers[missed]
        return numbers
