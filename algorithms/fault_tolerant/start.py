"""Whether a given start may stand in for the relaxation's optimum."""

from algorithms.model.errors import InputError
from algorithms.model.instance import Instance, Start
from algorithms.model.numbers import text


def refuse_infeasible(instance: Instance, start: Start) -> None:
    """The rows on R_l cannot fail, as R_l is free to grow. The others can."""
    for name, value in zip(instance.facilities, start.y, strict=True):
        if not 0 <= value <= 1:
            raise InputError(f'start breaks the row 0 <= y <= 1 for facility "{name}": y is {text(value)}')
    if sum(start.y) != instance.k:
        raise InputError(f"start breaks the row sum of y = k: the sum is {text(sum(start.y))} and k is {instance.k}")
    if start.x is None:
        return
    for client, name in enumerate(instance.clients):
        shares = start.x.get(client, {})
        for facility, share in shares.items():
            if not 0 <= share <= start.y[facility]:
                raise InputError(
                    f'start breaks the row 0 <= x <= y for client "{name}" and facility '
                    f'"{instance.facilities[facility]}": x is {text(share)} and y is {text(start.y[facility])}'
                )
        if sum(shares.values()) != instance.requirement(client):
            raise InputError(
                f'start breaks the row sum of x = requirement for client "{name}": '
                f"the sum is {text(sum(shares.values()))} and the requirement is {instance.requirement(client)}"
            )
