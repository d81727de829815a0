"""Fault-tolerant instances with a start that makes clients dangerous, which the LP's own optima almost never do.

A tower is a line of levels, each 60 to 1000 times as far out as the last, with a volume of p less a sliver within
level p. A client near its foot that requires p facilities finds nearly all of its last unit close by, and the sliver
far away. Beyond the top level, a roof makes the volume up to k.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from algorithms.model.errors import InputError

_SLIVERS = tuple(Fraction(1, parts) for parts in (1000, 200, 600, 60, 100_000))
_GROWTHS = (1000, 300, 120, 60)
_SHARES = tuple(map(Fraction, ("1/2", "2/3", "1/4", "9/10")))
_ROOFS = tuple(tuple(map(Fraction, roof.split())) for roof in ("2/3 2/3 2/3", "1/2 3/4 3/4", "2/5 7/10 9/10"))


@dataclass
class _Line:
    sites: list[tuple[int, Fraction]] = field(default_factory=list)
    """A position and a volume."""
    clients: list[tuple[int, int]] = field(default_factory=list)
    """A position and a requirement."""


def _level(draw: st.DrawFn, line: _Line, scale: int, volume: Fraction, wide: bool) -> None:
    """This much volume, at two sites if the level is wide and else at one."""
    if wide:
        share = draw(st.sampled_from(_SHARES))
        parts = [volume * share, volume * (1 - share)]
    else:
        parts = [volume]
    for part in parts:
        line.sites.append((scale * draw(st.sampled_from((4, 5, -4, 6, -7))) // 4, part))


def _rival_roof(draw: st.DrawFn, line: _Line, scale: int, sliver: Fraction) -> None:
    """A rival bundles the sliver first. Only the laminar constraint then keeps the top level's volume in place."""
    share = draw(st.sampled_from(_SHARES))
    line.sites += [(scale, sliver), (2 * scale - 2, 1 - sliver)]
    line.sites += [(99 * scale, share + sliver), (99 * scale, 1 - share)]
    line.clients.append((3 * scale // 2, 1))


def _crowded_roof(draw: st.DrawFn, line: _Line, scale: int, sliver: Fraction) -> None:
    """Overlapping units, so that a client reuses a bundle and must cut a copy for its next one."""
    first, *others = draw(st.sampled_from(_ROOFS))
    gap, step = draw(st.integers(2, 9)), draw(st.integers(1, 2))
    line.sites += [(scale, first + sliver), (scale + gap, others[0]), (scale + gap + step, others[1])]
    line.clients += [(scale + gap + step, 1), (scale + draw(st.integers(-3, 1)), draw(st.sampled_from((2, 2, 1))))]


@st.composite
def towers(draw: st.DrawFn, max_sites: int = 8, max_clients: int = 16) -> dict[str, Any]:
    """Instances in the JSON format, each with a `start`. They need room for 6 sites and 4 clients."""
    if max_sites < 6 or max_clients < 4:
        raise InputError("towers need max_sites of at least 6 and max_clients of at least 4")
    rival = draw(st.booleans())
    room = max_sites - (4 if rival else 3)
    height = min(room, draw(st.sampled_from((2, 2, 3, 1, 2))))
    spare = room - height
    line, scale, sliver = _Line(), draw(st.integers(1, 4)), Fraction(0)
    feet: list[tuple[int, int]] = []
    for level in range(1, height + 1):
        wide = spare > 0 and draw(st.sampled_from((True, True, False)))
        spare -= wide
        made_up, sliver = sliver, draw(st.sampled_from(_SLIVERS))
        if not wide:  # One site holds a volume of 1 at most.
            sliver = max(sliver, made_up)
        _level(draw, line, scale, 1 + made_up - sliver, wide)
        feet += [(scale * draw(st.integers(-8, 8)) // 4, level) for _ in range(draw(st.sampled_from((2, 1, 3, 2))))]
        scale *= draw(st.sampled_from(_GROWTHS if level == height else (*_GROWTHS, 1)))
    if spare and draw(st.booleans()):
        # A little volume on, just inside or just outside the rim of the top level's ball.
        position, volume = line.sites.pop()
        stray = draw(st.sampled_from(_SLIVERS))
        line.sites += [(position, volume - stray), (scale // draw(st.sampled_from((15, 16, 14, 9, 4))), stray)]
    (_rival_roof if rival else _crowded_roof)(draw, line, scale, sliver)

    clients = (line.clients + feet[::-1])[:max_clients]
    return {
        "facilities": [{"id": f"f{index}", "at": [at]} for index, (at, _) in enumerate(line.sites)],
        "clients": [{"id": f"c{index}", "at": [at], "requirement": r} for index, (at, r) in enumerate(clients)],
        "objective": f"top:{draw(st.integers(1, len(clients)))}",
        "k": height + 2,
        "start": {"y": {f"f{index}": str(volume) for index, (_, volume) in enumerate(line.sites)}},
    }
