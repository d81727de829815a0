"""Lemma 16: split facilities into copies, so that each client uses a copy wholly or not at all."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from algorithms.iterative.extended import ExtendedLP
from algorithms.model.iterative import Copy, Relaxation, Splitting
from algorithms.model.numbers import ZERO, Q


@dataclass
class _Part:
    volume: Q
    star: Q
    clients: list[int]


def copy_order(stars: Sequence[Q]) -> list[int]:
    """The order in which a client takes a facility's copies, given their star costs: the lightest first."""
    return sorted(range(len(stars)), key=stars.__getitem__)


def split_facilities(lp: ExtendedLP, point: Relaxation, order: Callable[[Sequence[Q]], list[int]]) -> Splitting:
    takers: dict[int, dict[int, Q]] = defaultdict(dict)
    for client, amounts in point.x.items():
        for facility, amount in amounts.items():
            takers[facility][client] = amount
    copies: list[Copy] = []
    balls: dict[int, list[int]] = {client: [] for client in lp.clients}
    for facility, volume in point.y.items():
        lp.setting.control.check()
        # Those who take all of the facility add the same to every copy's star, so they cannot change the order.
        whole = [client for client, amount in takers[facility].items() if amount == volume]
        parts = [_Part(volume, ZERO, whole)]
        for client, amount in takers[facility].items():
            if amount != volume:
                weight = lp.star_cost(int(lp.setting.metric.service[client, facility]))
                _take(parts, order([part.star for part in parts]), client, amount, weight)
        for part in parts:
            for client in part.clients:
                balls[client].append(len(copies))
            copies.append(Copy(facility, part.volume))
    return Splitting(tuple(copies), {client: tuple(ball) for client, ball in balls.items()})


def _take(parts: list[_Part], order: list[int], client: int, wanted: Q, weight: Q) -> None:
    for part in [parts[index] for index in order]:
        if wanted <= 0:
            return
        if part.volume > wanted:
            parts.append(_Part(part.volume - wanted, part.star, list(part.clients)))
            part.volume = wanted
        part.star += weight
        part.clients.append(client)
        wanted -= part.volume
