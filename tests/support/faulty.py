"""Variants that campaigns must catch."""

import msgspec


def _overstated(original, instance, opened):
    answer = original(instance, opened)
    return msgspec.structs.replace(answer, cost=answer.cost + 1) if len(instance.clients) >= 3 else answer


def _brittle(original, instance, opened):
    if len(instance.facilities) >= 2:
        raise KeyError("one site too many")
    return original(instance, opened)


OVERSTATED = {"final_answer": _overstated}
BRITTLE = {"final_answer": _brittle}
