"""Pairs that a matrix or a list of trips has no distance for."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from algorithms.model.errors import InputError
from okverify.formats.draft import Draft
from okverify.formats.messages import quoted
from okverify.formats.tables.request import UNREACHABLE


def remedy(itself: bool) -> str:
    usual = "--missing unreachable says that such pairs cannot be used, and --missing D gives them the distance D"
    return "if only the distances from places to themselves are missing, give --missing 0; else " * itself + usual


def near_twins(*sides: Sequence[str]) -> str | None:
    """One place under two spellings would explain the gaps."""
    for ids in sides:
        seen: dict[str, str] = {}
        for id in ids:
            if (first := seen.setdefault("".join(id.casefold().split()), id)) != id:
                return f"The ids {quoted(first)} and {quoted(id)} are written differently, and count as two"
    return None


def refusal(place: str, cell: str, itself: bool) -> InputError:
    found = f"{quoted(cell)} is not a distance" if cell else "the cell is empty"
    return InputError(f"{place}: {found}; {remedy(itself)}")


def note_gaps(draft: Draft, gaps: NDArray[np.bool_], missing: str, first: str, *, labelled: bool = True) -> None:
    """`gaps` is by client and facility. `first` is the place of one."""
    count = int(np.count_nonzero(gaps))
    if missing == UNREACHABLE:
        draft.notices.append(f"Pairs that have no distance, and cannot be used: {count:,}. The first: {first}.")
    else:
        draft.filled = gaps
        draft.notices.append(f"Pairs that --missing gave the distance {missing}: {count:,}. The first: {first}.")
    if labelled and missing != "0" and (places := _apart_from_themselves(draft, gaps)):
        effect = "left unreachable" if missing == UNREACHABLE else f"put {missing}"
        draft.notices.append(
            f"Places that --missing {effect} from themselves: {len(places):,}, such as {quoted(places[0])}."
            " If a site serves its own place at no cost, write those zeros in the table."
        )


def _apart_from_themselves(draft: Draft, gaps: NDArray[np.bool_]) -> Sequence[str]:
    sites = {id: site for site, id in enumerate(draft.facilities)}
    return [id for client, id in enumerate(draft.clients) if id in sites and gaps[client, sites[id]]]
