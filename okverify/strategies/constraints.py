"""What may be opened and who must be served. Each strategy leaves at least one solution."""

from collections.abc import Sequence

from hypothesis import strategies as st

from algorithms.model.errors import InputError
from algorithms.model.instance import Problem
from okverify.strategies.geometry import Document
from okverify.strategies.objectives import weights


def between(least: int, most: int) -> st.SearchStrategy[int]:
    """Integers in a range of any width, from small draws."""
    width = most - least
    if width <= 99:
        return st.integers(0, width).map(lambda offset: least + offset)
    return st.integers(0, 99).map(lambda share: least + width * share // 99)


def _uniform(draw: st.DrawFn, ids: Sequence[str]) -> Document:
    return {"kind": "uniform", "rank": draw(between(1, max(1, len(ids) - 1)))}


def _partition(draw: st.DrawFn, ids: Sequence[str]) -> Document:
    parts: dict[int, list[str]] = {}
    for id in ids:
        parts.setdefault(draw(st.integers(0, 2)), []).append(id)
    limits = st.sampled_from((1, 1, 2))
    return {"kind": "laminar", "groups": [{"members": members, "limit": draw(limits)} for members in parts.values()]}


def _laminar(draw: st.DrawFn, ids: Sequence[str]) -> Document:
    """Groups are the prefixes of each facility's word. One without the first facility may be closed altogether."""
    words = [(draw(st.integers(0, 1)), draw(st.integers(0, 1))) for _ in ids]
    prefixes = sorted({word[:length] for word in words for length in (0, 1, 2)})
    groups = dict.fromkeys(
        tuple(id for id, word in zip(ids, words, strict=True) if word[: len(prefix)] == prefix) for prefix in prefixes
    )
    limits = [draw(st.sampled_from((1, 2, 3) if ids[0] in members else (1, 2, 1, 0))) for members in groups]
    listed = [{"members": list(members), "limit": limit} for members, limit in zip(groups, limits, strict=True)]
    return {"kind": "laminar", "groups": listed}


def _graphic(draw: st.DrawFn, ids: Sequence[str]) -> Document:
    vertex = st.integers(0, draw(st.integers(2, 4)))
    return {"kind": "graphic", "edges": {ids[0]: [0, 1]} | {id: [draw(vertex), draw(vertex)] for id in ids[1:]}}


def _linear(draw: st.DrawFn, ids: Sequence[str]) -> Document:
    dimension = draw(st.integers(2, 3))
    vectors = {id: [draw(st.sampled_from((0, 1, -1, 2))) for _ in range(dimension)] for id in ids}
    vectors[ids[0]][0] = 1
    return {"kind": "linear", "vectors": vectors}


def _transversal(draw: st.DrawFn, ids: Sequence[str]) -> Document:
    slots = st.lists(st.sampled_from("abcd"), max_size=2)
    filled = {id: set(draw(slots)) for id in ids}
    filled[ids[0]].add("a")
    return {"kind": "transversal", "slots": {id: sorted(names) for id, names in filled.items()}}


_KINDS = {
    "uniform": _uniform,
    "partition": _partition,
    "laminar": _laminar,
    "graphic": _graphic,
    "linear": _linear,
    "transversal": _transversal,
}
MATROID_KINDS = tuple(_KINDS)


@st.composite
def matroids(draw: st.DrawFn, ids: Sequence[str], kind: str | None = None) -> Document:
    """The `matroid` of a document, of one of `MATROID_KINDS` or of any. The first facility is never a loop."""
    if kind is not None and kind not in _KINDS:
        raise InputError(f"unknown kind of matroid {kind!r}: choose from {', '.join(_KINDS)}")
    if not ids:
        raise InputError("a matroid needs at least one facility")
    return _KINDS[kind or draw(st.sampled_from(MATROID_KINDS))](draw, ids)


@st.composite
def budgets(draw: st.DrawFn, count: int) -> tuple[list[int], int]:
    """Costs for `count` facilities, and a budget that affords the cheapest and seldom all."""
    cost = st.integers(*draw(st.sampled_from(((1, 9), (4, 7), (0, 3)))))
    costs = [draw(cost) for _ in range(count)]
    return costs, min(costs) + sum(costs) * draw(st.integers(0, 12)) // 20


@st.composite
def requirements(draw: st.DrawFn, count: int, k: int) -> list[int]:
    """Requirements for `count` clients, none above k."""
    most = draw(between(1, k))
    if draw(st.booleans()):
        return [draw(between(1, most)) for _ in range(count)]
    return [most] * count


def labelled(entries: Sequence[Document], key: str, values: Sequence[int | str]) -> list[Document]:
    return [entry | {key: value} for entry, value in zip(entries, values, strict=True)]


def _cardinalities(sites: int) -> st.SearchStrategy[int]:
    """Mostly well below the number of sites, since opening all leaves nothing to decide."""
    return between(1, (sites + 1) // 2) | between(1, sites)


@st.composite
def constrained(draw: st.DrawFn, problem: Problem, places: Document) -> Document:
    """Complete a metric with a constraint and an objective."""
    document = dict(places)
    sites, served = len(places["facilities"]), len(places["clients"])
    if problem is Problem.ROBUST:
        document["k"] = draw(_cardinalities(sites))
        document["outliers"] = draw(between(0, served // 2) | between(0, served - 1))
        served -= document["outliers"]
    elif problem is Problem.MATROID:
        document["matroid"] = draw(matroids([facility["id"] for facility in places["facilities"]]))
        if draw(st.integers(0, 4)) == 4:
            document["k"] = draw(_cardinalities(sites))
    elif problem is Problem.KNAPSACK:
        costs, document["budget"] = draw(budgets(sites))
        document["facilities"] = labelled(places["facilities"], "cost", costs)
    else:
        document["k"] = draw(_cardinalities(sites))
        document["clients"] = labelled(places["clients"], "requirement", draw(requirements(served, document["k"])))
    return document | {"objective": draw(weights(served))}
