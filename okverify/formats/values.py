"""Lists, objects and ids in a document, each checked where it is taken."""

import itertools
import numbers
from collections.abc import Callable, Collection, Iterator, KeysView, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np

from algorithms.model.errors import InputError
from okverify.formats.messages import described, quoted, unknown
from okverify.formats.numbers import whole

MOST_POINTS = 200_000
"""Clients, and facilities."""


def as_list(value: object, place: str) -> Sequence[Any]:
    if isinstance(value, list | tuple | range):
        return value
    if isinstance(value, set | frozenset):
        raise InputError(f"{place}: expected a list, since the order matters, and a set has none")
    if isinstance(value, Iterator | KeysView | ValuesView):
        entries = list(itertools.islice(value, MOST_POINTS + 1))
        if len(entries) > MOST_POINTS:
            raise InputError(f"{place}: an iterator may give at most {MOST_POINTS:,} entries")
        return entries
    # A masked array must keep its mask, or the gaps would be read as numbers.
    masked = isinstance(value, np.ndarray) and hasattr(value, "mask")
    if hasattr(value, "__array__") and (array := np.asanyarray(value) if masked else np.asarray(value)).ndim:
        return list(array)
    raise InputError(f"{place}: expected a list, found {described(value)}")


def as_members(value: object, place: str) -> Sequence[Any]:
    """A list whose order means nothing."""
    return sorted(value, key=str) if isinstance(value, set | frozenset) else as_list(value, place)


def as_object(
    value: object, place: str, known: Collection[str] | None = None, required: Collection[str] = ()
) -> Mapping[Any, Any]:
    """With `known`, the object has fixed keys, and one set to null counts as absent."""
    before = f"{place}: " if place else ""
    if not isinstance(value, Mapping):
        raise InputError(f"{before}expected an object, found {described(value)}")
    if known is not None:
        for key in value:
            if key not in known:
                raise unknown(place, "key", key, known)
        value = {key: entry for key, entry in value.items() if entry is not None}
    for key in required:
        if key not in value:
            raise InputError(f"{before}the key {quoted(key)} is missing")
    return value


def as_id(value: object, place: str) -> str:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return ("-" if int(value) < 0 else "") + str(whole(abs(int(value)), place))
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text or a whole number, found {described(value)}")
    if not value.strip():
        raise InputError(f"{place}: empty, where a name is needed")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{place}: {quoted(value)} is not valid Unicode")
    return str(value)


def as_boolean(value: object, place: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{place}: expected true or false, found {described(value)}")
    return bool(value)


def check_count(count: int, what: str) -> None:
    if not count:
        raise InputError(f"there are no {what}")
    if count > MOST_POINTS:
        raise InputError(f"there are more {what} than the limit of {MOST_POINTS:,}")


def distinct_ids(values: Sequence[object], what: str, place: Callable[[int], str]) -> tuple[str, ...]:
    check_count(len(values), what)
    first: dict[str, int] = {}
    for index, value in enumerate(values):
        id = as_id(value, place(index))
        if first.setdefault(id, index) != index:
            raise InputError(f"{place(index)}: duplicate id {quoted(id)}, first used at {place(first[id])}")
    return tuple(first)


def numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))


class Names:
    """Finds facilities or clients by id."""

    def __init__(self, ids: Sequence[str], role: str) -> None:
        self.ids = ids
        self.role = role
        self._indices = {id: index for index, id in enumerate(ids)}

    def index(self, value: object, place: str) -> int:
        id = as_id(value, place)
        if id not in self._indices:
            raise unknown(place, self.role, id, self.ids)
        return self._indices[id]

    def subset(self, value: object, place: str) -> tuple[int, ...]:
        chosen: set[int] = set()
        for entry in as_members(value, place):
            index = self.index(entry, place)
            if index in chosen:
                raise InputError(f"{place}: the {self.role} {quoted(self.ids[index])} is listed twice")
            chosen.add(index)
        return tuple(sorted(chosen))

    def keyed(self, value: object, place: str) -> dict[int, tuple[Any, str]]:
        """An object's entries by index, each with its own place."""
        entries = as_object(value, place)
        self.subset(list(entries), place)
        indexed = {self.index(key, place): entry for key, entry in entries.items()}
        return {index: (indexed[index], f"{place}[{quoted(self.ids[index])}]") for index in sorted(indexed)}
