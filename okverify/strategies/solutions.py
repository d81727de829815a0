"""Reference solutions. The claims hold for any feasible one, so bad ones are as welcome as good ones."""

import contextlib
import random
from collections.abc import Iterable, Iterator, Sequence

from hypothesis import strategies as st

from algorithms.control import Control
from algorithms.model.instance import Instance
from algorithms.model.numbers import ZERO
from okverify.formats import from_document
from okverify.strategies.geometry import Document


class Unbuilt(Exception):
    """A stage that a strategy relies on crashed. Campaigns report it, with the instance so far."""

    def __init__(self, document: Document, cause: Exception) -> None:
        super().__init__(f"while completing the instance, {type(cause).__name__}: {cause}")
        self.document = document


@contextlib.contextmanager
def building(document: Document) -> Iterator[None]:
    try:
        yield
    except Exception as fault:
        raise Unbuilt(document, fault) from fault


def shufflers() -> st.SearchStrategy[random.Random]:
    """For choices among many, such as an order. One draw stays in step while the instance shrinks around it."""
    return st.integers(0, 99).map(random.Random)


def maximal(instance: Instance, order: Sequence[int]) -> list[int]:
    """Open each facility in turn that the constraint still allows."""
    from algorithms.matroids import oracle

    if instance.costs is None or instance.budget is None:
        return list(oracle(instance).greedy(order))
    opened, spent = [], ZERO
    for facility in order:
        if spent + instance.costs[facility] <= instance.budget:
            opened.append(facility)
            spent += instance.costs[facility]
    return opened


def shuffled(count: int, shuffler: random.Random) -> list[int]:
    return shuffler.sample(range(count), count)


def _ids(ids: Sequence[str], indices: Iterable[int]) -> list[str]:
    return [ids[index] for index in sorted(indices)]


@st.composite
def references(draw: st.DrawFn, document: Document, *, good: bool | None = None) -> Document:
    """A `reference` for a document.

    A good one is a local optimum. A bad one is any feasible set, at times smaller than is allowed, which serves the
    nearest clients or any.
    """
    from algorithms.solver.search.local import search

    if draw(st.booleans()) if good is None else good:
        with building(document):
            instance = from_document(document)
            return {"open": _ids(instance.facilities, search(instance, 0, Control()))}
    shuffler, fewer, any_clients = draw(shufflers()), draw(st.integers(0, 3)) == 3, draw(st.booleans())
    with building(document):
        instance = from_document(document)
        opened = maximal(instance, shuffled(len(instance.facilities), shuffler))
    if fewer:
        opened = opened[: shuffler.randint(max(instance.requirements or (1,)), len(opened))]
    reference = {"open": _ids(instance.facilities, opened)}
    if instance.outliers and any_clients:
        reference["served"] = _ids(instance.clients, shuffled(len(instance.clients), shuffler)[: instance.served])
    return reference
