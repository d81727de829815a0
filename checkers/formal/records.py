"""Finds what the extracted checkers need among a run's records."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeVar

from algorithms.model.records import Attempt, Record

_R = TypeVar("_R", bound=Record)


def find(records: Sequence[Record], kind: type[_R]) -> _R | None:
    return next((record for record in records if isinstance(record, kind)), None)


def get(records: Sequence[Record], kind: type[_R]) -> _R:
    record = find(records, kind)
    if record is None:
        raise ValueError(f"there is no {kind.__name__} record")
    return record


def attempts(records: Sequence[Record]) -> Iterator[Sequence[Record]]:
    """The records of each enumerated guess."""
    starts = [place for place, record in enumerate(records) if isinstance(record, Attempt)]
    return (records[start:end] for start, end in itertools.pairwise([*starts, len(records)]))
