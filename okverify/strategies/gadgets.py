"""Shapes that force fractional optima and the rare endings of iterative rounding. Each is a whole document."""

import itertools
from fractions import Fraction

from hypothesis import strategies as st

from algorithms.model.instance import Problem
from okverify.strategies.constraints import labelled
from okverify.strategies.geometry import Document, named, on_a_line, tabulated
from okverify.strategies.objectives import number, weights

# Stars and balls may then carry nearly all of U, so nothing is preselected and the LP keeps its freedom.
_LOOSE = {"rho": "19/20", "u_factor": "109/100"}


def serving(document: Document, served: int, k: int) -> Document:
    return document | {"objective": [1] * served, "k": k, "outliers": len(document["clients"]) - served}


@st.composite
def seesaws(draw: st.DrawFn, max_clients: int) -> Document:
    """One facility for two crowds: the small one cannot fill the quota and the large one overfills it.

    So the LP opens a part of each, and the two clients at the first have to move when it closes.
    """
    few = draw(st.integers(0, min(3, (max_clients - 6) // 2)))
    many = draw(st.integers(few + 4, min(few + 7, max_clients - 2 - few)))
    served = draw(st.integers(few + 3, many + 1))
    span, reach = draw(st.integers(8, 20)), draw(st.integers(40, 70))
    line = on_a_line([0, span], [0, 1] + [-reach] * few + [span + reach] * many)
    return serving(line, served, k=1) | {"parameters": dict(_LOOSE), "reference": {"open": ["f1"]}}


@st.composite
def budget_seesaws(draw: st.DrawFn, max_clients: int) -> Document:
    """The budget just fails to afford a dear facility in place of a cheap one, so the LP opens a part of each."""
    span, dear = draw(st.integers(8, 30)), draw(st.integers(3, 9))
    beyond = draw(st.lists(st.integers(1, 3), min_size=1, max_size=min(3, max_clients - 2)))
    away = span * draw(st.integers(12, 20))
    line = on_a_line([0, span, away], [span, *(span + step for step in beyond), away + span + draw(st.integers(0, 5))])
    return line | {
        "facilities": labelled(line["facilities"], "cost", [1, dear, 1]),
        "budget": dear,
        "objective": [1] * len(line["clients"]),
        "parameters": dict(_LOOSE),
        "reference": {"open": ["f0", "f2"]},
    }


@st.composite
def three_stars(draw: st.DrawFn, max_clients: int) -> Document:
    """Three facilities far apart, all affordable. From a fractional start only the quota binds, on one of them."""
    most = min(5, max_clients // 3)
    arms = [(star, draw(st.integers(4, 6))) for star in range(3) for _ in range(draw(st.integers(most - 1, most)))]
    clients = [(star, length, index) for index, (star, length) in enumerate(arms)]

    def distance(a: tuple[int, int, int], b: tuple[int, int, int]) -> int:
        return 0 if a == b else a[1] + b[1] + (0 if a[0] == b[0] else 1000)

    stars = tabulated([(star, 0, -1) for star in range(3)], clients, distance)
    served = draw(st.integers(most + 1, len(clients) - 1))
    reference = {"open": ["f0", "f1", "f2"]}
    return serving(stars, served, k=3) | {"parameters": dict(_LOOSE), "reference": reference}


@st.composite
def short_crowds(draw: st.DrawFn, max_clients: int) -> Document:
    """A crowd at one facility costs nothing, but is one short of the quota. So the LP opens a little of the other.

    That one has more clients and opens in the end, and then all who are served pay: it takes Theorem 22's allowance.
    """
    few = draw(st.sampled_from([count for count in (4, 5, 6) if count + 29 * (count + 1) // 20 <= max_clients]))
    # Any more would break the star row.
    many = 29 * (few + 1) // 20
    reach = draw(st.integers(5, 99))
    line = on_a_line([0, 50 * reach], [0] * few + [51 * reach] * many)
    chosen = _LOOSE | {"tau": draw(st.sampled_from(("20/11", "11/10", "3/2")))}
    return serving(line, few + 1, k=1) | {"parameters": chosen, "reference": {"open": ["f1"]}}


@st.composite
def near_misses(draw: st.DrawFn, max_clients: int) -> Document:
    """The budget affords nearly all of the facility where the clients are. Closing it takes Theorem 25's allowance."""
    span, dear = 10 * draw(st.integers(2, 30)), draw(st.integers(30, 99))
    offsets = draw(st.lists(st.integers(-1, 1), min_size=1, max_size=min(4, max_clients)))
    line = on_a_line([0, span], [span + offset for offset in offsets])
    return line | {
        "facilities": labelled(line["facilities"], "cost", [1, dear]),
        "budget": dear - 1,
        "objective": draw(st.sampled_from(("median", "center"))),
        "parameters": dict(_LOOSE),
    }


@st.composite
def preselected_copies(draw: st.DrawFn) -> Document:
    """Half of a preselected facility goes to one far client and half to three near ones, who cost a little more."""
    near = 10 * draw(st.integers(1, 20))
    far = near * draw(st.integers(22, 26)) // 10 * draw(st.sampled_from((1, -1)))
    line = on_a_line([0], [far, near, near, near])
    halves = {client["id"]: {"f0": number(Fraction(1, 2))} for client in line["clients"]}
    reference = {"open": ["f0"], "served": ["c1", "c2"]}
    # At this tau the far client is at most one level above the others, so it stays cheaper than the three together.
    chosen = {"parameters": {"tau": "11/4"}, "reference": reference, "start": {"y": {"f0": 1}, "x": halves}}
    return serving(line, 2, k=1) | chosen


@st.composite
def pair_covers(draw: st.DrawFn, problem: Problem, max_sites: int, max_clients: int) -> Document:
    """A client near each pair of sites, and room for half the sites. Halves serve all cheaply; no whole sites do."""
    sites = draw(
        st.sampled_from([count for count in (4, 5, 6) if count <= max_sites and count * (count - 1) <= 2 * max_clients])
    )
    pairs = list(itertools.combinations(range(sites), 2))
    near = draw(st.integers(1, 9))
    far = [draw(st.integers(2 * near, 3 * near)) for _ in pairs]
    rows = [[near if site in pair else rest for site in range(sites)] for pair, rest in zip(pairs, far, strict=True)]
    document: Document = named(sites, len(pairs)) | {"distances": rows, "objective": draw(weights(len(pairs)))}
    k = (sites + 1) // 2
    if problem is Problem.MATROID:
        return document | {"matroid": {"kind": "uniform", "rank": k}}
    if problem is Problem.KNAPSACK:
        return document | {"facilities": labelled(document["facilities"], "cost", [2] * sites), "budget": sites}
    if problem is Problem.FAULT_TOLERANT:
        needs = [draw(st.sampled_from((1, 1, 1, 2))) for _ in pairs]
        document["clients"] = labelled(document["clients"], "requirement", needs)
    return document | {"k": k}


@st.composite
def twin_towers(draw: st.DrawFn) -> Document:
    """Two dangerous clients who are far apart, so their sets must stay apart too. Each lacks a sliver of volume."""
    needs, span = draw(st.sampled_from(((1, 1), (1, 2), (2, 2), (2, 1)))), 100 * draw(st.integers(10, 99))
    slivers = [Fraction(1, draw(st.sampled_from((100, 60, 1000)))) for _ in range(2)]
    sites = [(span * draw(st.integers(5, 9)) // 10, sum(slivers, Fraction(0)))]
    shares = []
    for foot, sliver, needed in zip((0, span), slivers, needs, strict=True):
        own = [(foot, 1 - sliver)] + [(foot + draw(st.integers(0, 2)), Fraction(1))] * (needed - 1)
        shares.append({"f0": number(sliver)} | {f"f{at}": number(part) for at, (_, part) in enumerate(own, len(sites))})
        sites += own
    line = on_a_line([at for at, _ in sites], [foot + draw(st.integers(-1, 1)) for foot in (0, span, span)])
    return line | {
        "clients": labelled(line["clients"], "requirement", [*needs, needs[1]]),
        "objective": draw(weights(3)),
        "k": sum(needs),
        "start": {
            "y": {f"f{index}": number(volume) for index, (_, volume) in enumerate(sites)},
            "x": {"c0": shares[0], "c1": shares[1], "c2": shares[1]},
        },
    }
