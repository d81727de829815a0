"""Demand, existing sites and a plan: from a file, or from Python as arrays, dicts or series."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from algorithms.model.errors import InputError
from algorithms.model.numbers import Q
from okverify.formats.draft import Draft
from okverify.formats.frames import is_absent, label, labels_of
from okverify.formats.messages import described, quoted
from okverify.formats.numbers import non_negative
from okverify.formats.sources.cells import yes_or_no
from okverify.formats.values import Names, as_list, as_members

NOBODY = "every demand is 0, so there is nobody to serve"


def demands(draft: Draft, value: object) -> tuple[Q, ...] | None:
    """Text is the name of a column, which the file's reader has read."""
    found = draft.demands
    if isinstance(value, str) and found is None:
        raise InputError(
            f"--demand: there is no column {quoted(value)} to read; --clients FILE gives a table of clients"
        )
    if value is not None and not isinstance(value, str):
        entries, found = _by_index(draft, value, "demand", Names(draft.clients, "client")), []
        for index, id in enumerate(draft.clients):
            if is_absent(entries.get(index)):
                raise InputError(f"demand: the client {quoted(id)} has none; give 0 if it counts for nothing")
            found.append(non_negative(entries[index], f"demand[{quoted(id)}]", "a demand"))
        draft.read["demand"] = "the demand keyword"
    if found is not None and not any(found):
        raise InputError(f"demand: {NOBODY}")
    return None if found is None else tuple(found)


def existing(draft: Draft, value: object, keep: object, facilities: Names) -> tuple[int, ...]:
    kept = set(draft.existing)
    if isinstance(value, str) and "existing" not in draft.read and not kept:
        raise InputError(f"--existing: there is no column {quoted(value)} to read; --keep ID names a site to keep")
    if value is not None and not isinstance(value, str):
        entries = _by_index(draft, value, "existing", facilities).items()
        kept = {index for index, entry in entries if _is_yes(entry, f"existing[{quoted(facilities.ids[index])}]")}
        draft.read["existing"] = "the existing keyword"
    if keep is not None:
        named = [keep] if isinstance(keep, str | int | np.integer) else as_members(keep, "--keep")
        kept |= {facilities.index(label(id), "--keep") for id in named}
        if named:
            draft.read["existing"] = " and ".join(filter(None, (draft.read.get("existing"), "--keep")))
    return tuple(sorted(kept))


def plan(draft: Draft, options: Mapping[str, Any], facilities: Names) -> tuple[int, ...] | None:
    if draft.plan or (value := options.get("plan", draft.settings.get("plan"))) is None:
        return draft.plan
    if isinstance(value, str | os.PathLike):
        raise InputError("plan: expected a list of site ids; only okverify.load and --plan read them from a file")
    return planned([(label(id), f"plan[{index}]") for index, id in enumerate(as_members(value, "plan"))], facilities)


def planned(entries: Sequence[tuple[object, str]], facilities: Names) -> tuple[int, ...]:
    """From ids, each with its place."""
    places: dict[int, str] = {}
    for id, place in entries:
        if (site := facilities.index(id, place)) in places:
            raise InputError(f"{place}: the facility {quoted(facilities.ids[site])} is listed at {places[site]} too")
        places[site] = place
    if not places:
        raise InputError("the plan lists no site")
    return tuple(sorted(places))


def _by_index(draft: Draft, values: Any, place: str, names: Names) -> dict[int, Any]:
    """A dict goes by id, and so does a series unless its labels are row numbers. Anything else goes by position."""
    if isinstance(values, Mapping):
        return {index: entry for index, (entry, _) in names.keyed(values, place).items()}
    column, labels = as_list(values, place), labels_of(values, "index")
    if labels and labels != list(map(str, range(len(labels)))):
        worded = any(isinstance(each, str) for each in values.index)
        if worded or set(names.ids) <= set(labels) or set(labels) <= set(names.ids):
            names.subset(labels, place)
            return {names.index(id, place): entry for id, entry in zip(labels, column, strict=True)}
    if len(column) != len(names.ids):
        hint = "clients" if names.role == "client" else "facilities; keep= takes a list of ids"
        raise InputError(f"{place}: there are {len(column)} entries for {len(names.ids)} {hint}")
    if labels and not getattr(values.index, "is_monotonic_increasing", True):
        draft.notices.append(
            f"{place}: The labels of the series are neither ids nor in order, and it was matched by position."
            " To match by id, make the ids its index."
        )
    return dict(enumerate(column))


def _is_yes(entry: object, place: str) -> bool:
    answer = False if is_absent(entry) else yes_or_no(str(label(entry)).strip())
    if answer is None:
        raise InputError(f"{place}: {described(entry)} is neither a yes nor a no; keep= takes a list of ids")
    return answer
