"""Smaller versions of a document.

Hypothesis shrinks the draws, and needs many runs to remove a client that later draws depend on. These cuts take one.
"""

import copy
from collections.abc import Callable, Iterator

from algorithms.model.errors import OkverifyError
from okverify.formats import from_document
from okverify.strategies.geometry import Document


def pruned(document: Document, still_fails: Callable[[Document], bool]) -> Document:
    """Keep each cut after which the document is valid and still fails, until none is left."""
    refused: set[tuple[str, ...]] = set()
    progressed = False
    while True:
        for name, candidate in _cuts(document):
            if name not in refused and _valid(candidate) and still_fails(candidate):
                document, progressed = candidate, True
                break
            refused.add(name)
        else:
            if not progressed:
                return document
            # A later cut may have made an earlier one possible.
            refused, progressed = set(), False


def _valid(document: Document) -> bool:
    try:
        from_document(document)
    except OkverifyError:
        return False
    return True


def _cuts(document: Document) -> Iterator[tuple[tuple[str, ...], Document]]:
    for key in ("start", "reference", "parameters", "objective", "as_large", "max_distance", "outliers"):
        if key in document:
            yield (key,), {other: value for other, value in document.items() if other != key}
    for places, key in (("clients", "demand"), ("facilities", "existing")):
        if any(key in place for place in document[places]):
            plain = [{other: value for other, value in place.items() if other != key} for place in document[places]]
            yield (key,), document | {places: plain}
    for index, client in reversed(list(enumerate(document["clients"]))):
        if isinstance(document.get("outliers"), int) and document["outliers"]:
            yield ("outlier", client["id"]), _without_client(document, index, outlier=True)
        yield ("client", client["id"]), _without_client(document, index, outlier=False)
    for index, facility in reversed(list(enumerate(document["facilities"]))):
        yield ("facility", facility["id"]), _without_facility(document, index)


def _drop_place(document: Document, place: int) -> None:
    if "pairwise" in document:
        del document["pairwise"][place]
        for row in document["pairwise"]:
            del row[place]


def _discard(ids: list[str], id: str) -> None:
    if id in ids:
        ids.remove(id)


def _without_client(document: Document, index: int, *, outlier: bool) -> Document:
    document = copy.deepcopy(document)
    id = document["clients"].pop(index)["id"]
    _drop_place(document, len(document["facilities"]) + index)
    if "distances" in document:
        del document["distances"][index]
    _discard(document.get("reference", {}).get("served", []), id)
    document.get("start", {}).get("x", {}).pop(id, None)
    if outlier:
        document["outliers"] -= 1
    elif isinstance(document.get("objective"), list):
        document["objective"].pop()
    return document


def _without_facility(document: Document, index: int) -> Document:
    document = copy.deepcopy(document)
    id = document["facilities"].pop(index)["id"]
    _drop_place(document, index)
    for row in document.get("distances", ()):
        del row[index]
    _discard(document.get("reference", {}).get("open", []), id)
    matroid, start = document.get("matroid", {}), document.get("start", {})
    for group in matroid.get("groups", ()):
        _discard(group["members"], id)
    by_facility = [matroid.get(key, {}) for key in ("edges", "vectors", "slots")]
    for table in (*by_facility, start.get("y", {}), *start.get("x", {}).values()):
        table.pop(id, None)
    if "k" in document:
        document["k"] = min(document["k"], len(document["facilities"]))
    return document
