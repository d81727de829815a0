"""General studies: any objective, under any limit, with any of the other parts. Some have no solution."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

from hypothesis import strategies as st

from algorithms.model.numbers import ONE, text
from okverify.formats import from_document
from okverify.strategies.constraints import between, budgets, labelled, matroids, requirements
from okverify.strategies.geometry import Document, named
from okverify.strategies.objectives import number

GOALS = ("median", "center", "top", "top-share", "centdian", "falling", "cover", "fewest")
COVERING = ("center", "fewest", "cover")
_LIMITS = ("k", "budget", "matroid", "none", "k")
_DEMAND_UNITS = (Fraction(1), Fraction(1, 3), Fraction(10**9 + 7), Fraction(1, 2))


@st.composite
def tables(draw: st.DrawFn, max_sites: int, max_clients: int) -> Document:
    """Any distances, some of them absent."""
    sites, clients = draw(between(min(2, max_sites), max_sites)), draw(between(1, min(10, max_clients)))
    entry = st.integers(-draw(st.sampled_from((10, 30, 3))), 30).map(lambda value: None if value < 0 else value)
    rows = [[draw(entry) for _ in range(sites)] for _ in range(clients)]
    rows[0][0] = draw(st.integers(0, 30))
    return named(sites, clients) | {"distances": rows}


@st.composite
def odd_cycles(draw: st.DrawFn, max_sites: int, max_clients: int) -> Document:
    """Each client is near two sites, around cycles of odd length. Halves of sites cover them, so a proof needs cuts."""
    room = min(max_sites, max_clients)
    lengths = draw(st.sampled_from([each for each in ((3, 5), (3, 3), (7,), (5,), (3,)) if sum(each) <= room]))
    starts = itertools.accumulate(lengths, initial=0)
    pairs = [
        (start + step, start + (step + 1) % length)
        for start, length in zip(starts, lengths, strict=False)
        for step in range(length)
    ]
    rows = [[1 if site in pair else draw(st.integers(2, 4)) for site in range(len(pairs))] for pair in pairs]
    return named(len(pairs), len(pairs)) | {"distances": rows}


def _some_distance(draw: st.DrawFn, places: Document) -> str:
    """Mostly about what the farthest client needs, which is where plans begin to exist."""
    rows, unit = places.get("distances"), ONE
    if rows is None:
        distances = from_document(places | {"k": 1}).distances
        rows, unit = distances.values.tolist(), distances.unit
    rows = [[value for value in row if value is not None] for row in rows]
    needed, values = max(min(row, default=0) for row in rows), sorted({*itertools.chain(*rows)})
    position = values.index(needed) + draw(st.sampled_from((0, 1, 2, 4, 9, -1)))
    return text(values[min(max(0, position), len(values) - 1)] * unit)


def _demands(draw: st.DrawFn, count: int) -> list[Fraction]:
    unit = draw(st.sampled_from(_DEMAND_UNITS))
    return [unit * draw(st.integers(1 if client == 0 else 0, 9)) for client in range(count)]


def _objective(draw: st.DrawFn, goal: str, served: Fraction) -> str | list[int]:
    if goal == "top":
        return f"top:{_whole_amount(draw, served)}"
    if goal == "top-share":
        return f"top:{draw(st.integers(1, 50))}%"
    if goal == "centdian":
        return f"centdian:{draw(st.integers(1, 9))}/10"
    if goal == "falling":
        return [5, 3, 3, 1][: max(1, int(served))]
    return goal


def _whole_amount(draw: st.DrawFn, most: Fraction) -> int | str:
    """A whole amount from 1 to `most`, or `most` itself if that is less."""
    return draw(between(1, int(most))) if most >= 1 else number(most)


def _limit(draw: st.DrawFn, document: Document, limit: str, goal: str) -> None:
    ids = [facility["id"] for facility in document["facilities"]]
    add_costs = goal != "fewest" and (limit == "none" or draw(st.integers(0, 4)) == 4)
    if add_costs or limit == "budget":
        costs, budget = draw(budgets(len(ids)))
        document["facilities"] = labelled(document["facilities"], "cost", costs)
        document |= ({"budget": budget} if limit == "budget" else {}) | ({"add_costs": True} if add_costs else {})
    if limit == "matroid":
        document["matroid"] = draw(matroids(ids))
    if goal != "fewest" and (limit == "k" or (limit == "matroid" and draw(st.integers(0, 3)) == 3)):
        document["k"] = draw(between(1, (len(ids) + 1) // 2) | between(1, len(ids)))


@st.composite
def studies(draw: st.DrawFn, places: st.SearchStrategy[Document], goals: Sequence[str] = GOALS) -> Document:
    """A study on these places. It is run as a general one even where it happens to be one of the paper's."""
    document, goal = dict(draw(places)), draw(st.sampled_from(goals))
    sites, clients, distance = len(document["facilities"]), len(document["clients"]), _some_distance(draw, document)

    def at_times() -> bool:
        return draw(st.integers(0, 2)) == 2

    total = Fraction(clients)
    _limit(draw, document, draw(st.sampled_from(_LIMITS)), goal)
    if goal == "fewest" or (goal != "cover" and at_times()):
        document["max_distance"] = distance
    if goal != "cover" and at_times():
        document["clients"] = labelled(document["clients"], "requirement", draw(requirements(clients, min(3, sites))))
    if at_times():
        kept = draw(st.lists(between(0, sites - 1), min_size=1, max_size=2))
        entries = enumerate(document["facilities"])
        document["facilities"] = [entry | {"existing": True} if site in kept else entry for site, entry in entries]
    if weighted := draw(st.integers(0, 2)) > 0:
        demands = _demands(draw, clients)
        document["clients"] = labelled(document["clients"], "demand", list(map(number, demands)))
        total = sum(demands, Fraction(0))
    if goal != "cover" and at_times():
        percent = draw(st.integers(1, 40))
        left_out = total * percent / 100 if weighted else Fraction(total * percent // 100)
        document["outliers"] = f"{percent}%" if draw(st.booleans()) else number(left_out)
        total -= left_out
    objective = f"cover:{distance}" if goal == "cover" else _objective(draw, goal, total)
    return document | {"objective": objective, "problem": "general"}
