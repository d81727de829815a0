"""Robust instances whose clients stand so close together that Theorem 14 cannot give them all a radius."""

from fractions import Fraction

from hypothesis import strategies as st

from okverify.strategies.gadgets import serving
from okverify.strategies.geometry import Document, at_places, on_a_line


@st.composite
def crowds(draw: st.DrawFn, max_clients: int) -> Document:
    """More clients at one place than may get a radius. The reference serves the last, who get none."""
    served = draw(st.integers(1, min(2, max_clients // 4)))
    count = draw(st.integers(4 * served, min(max_clients, 20)))
    line = on_a_line([0], [draw(st.integers(1, 99))] * count)
    last = [f"c{client}" for client in range(count - served, count)]
    rho = draw(st.sampled_from(("1/2", "2/5", "1/4")))
    return serving(line, served, k=1) | {"parameters": {"rho": rho}, "reference": {"open": ["f0"], "served": last}}


@st.composite
def uneven_crowds(draw: st.DrawFn, max_clients: int) -> Document:
    """The first three of a crowd use up its large radii. The next is a little nearer, so the LP wants it.

    Its radius comes from a site that stays closed, and reaches the open one only when stretched by 1 + 3 delta / 4,
    or by nearly that much.
    """
    far = 10 * draw(st.integers(10, 30))
    nearer = [far - 1] * draw(st.integers(1, min(4, max_clients - 3)))
    line = on_a_line([0, far + far * draw(st.integers(62, 70)) // 100], [far] * 3 + nearer)
    return serving(line, 1, k=1) | {"reference": {"open": ["f0"]}}


@st.composite
def loose_crowds(draw: st.DrawFn, max_sites: int, max_clients: int) -> Document:
    """Crowds about as wide as Theorem 14's balls, and a little apart. The reference serves the last of some of them.

    Who gets a radius then turns on the size and the centres of those balls, and phi has wrong clients to choose from.
    """
    delta = Fraction(draw(st.sampled_from(("1/2", "2/5", "3/5", "3/10"))))
    crowds = [[place] for place in draw(_far_places(min(3, max_clients // 4)))]
    for crowd in crowds:
        (x, y), width = crowd[0], draw(st.sampled_from((2, 1, 4, 6)))
        step = st.sampled_from([int(share * (abs(x) + abs(y)) * delta / 16) for share in range(-width, width + 1)])
        others = draw(st.integers(3, min(7, max_clients // len(crowds) - 1)))
        crowd += [(x + draw(step), y + draw(step)) for _ in range(others)]
    # Sites that stay closed add distances for the radii, and centres for the balls.
    clients = [place for crowd in crowds for place in crowd]
    beside = st.builds(
        lambda place, shift: (place[0] + shift, place[1]), st.sampled_from(clients), st.integers(-60, 60)
    )
    sites = [(0, 0), *draw(st.lists(beside, max_size=min(2, max_sites - 1)))]
    ends = [sum(map(len, crowds[: count + 1])) for count in range(len(crowds))]
    served = sorted({end - back for end in ends[-2:] for back in range(1, 1 + draw(st.sampled_from((1, 1, 2))))})
    # Just enough that no ball of served clients is removed.
    rho = min(Fraction(19, 20), (1 - delta) * Fraction(draw(st.integers(11, 16)), 10) / min(2, len(crowds)))
    return serving(at_places(sites, clients), len(served), k=1) | {
        "metric": "manhattan",
        "parameters": {"rho": str(rho), "delta": str(delta)},
        "reference": {"open": ["f0"], "served": [f"c{client}" for client in served]},
    }


def _far_places(most: int) -> st.SearchStrategy[list[tuple[int, int]]]:
    """About equally far from the origin, in a few directions."""
    directions = st.sampled_from(((4, 0), (3, 1), (-4, 0), (2, 2), (0, -4)))
    place = st.builds(lambda way, far: (way[0] * far, way[1] * far), directions, st.integers(60, 99))
    return st.lists(place, min_size=min(2, most), max_size=most)
