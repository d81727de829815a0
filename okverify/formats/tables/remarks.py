"""Notices about columns that are not read, though they look as if they matter."""

import difflib
import shlex
from collections.abc import Collection, Sequence

from okverify.formats.messages import quoted
from okverify.formats.sources.cells import is_number, is_word, yes_or_no
from okverify.formats.tables.headers import SYNONYMS, key
from okverify.formats.tables.words import is_demand, is_existing, is_identifier, is_no_measure

_ROLES = ("cost", "group", "requirement", "distance", "x", "y", "lat", "lon")


def argument(text: str) -> str:
    """As it is typed on a command line."""
    return shlex.quote(text) if len(text) < 100 and text.isprintable() else "NAME"


def is_meaningful(name: str) -> bool:
    return is_demand(name) or "capacit" in key(name) or key(name) in ("w", "z") or _resembled(key(name)) is not None


def _resembled(name: str) -> str | None:
    for role in _ROLES if name not in SYNONYMS["id"] else ():
        near = len(role) > 3 and (role in name or difflib.get_close_matches(name[:40], [role], cutoff=0.8))
        if name in SYNONYMS[role] or near:
            return role
    return None


def why_it_matters(name: str, cells: Sequence[str], wanted: Collection[str], for_demand: bool) -> str | None:
    """`wanted` are the roles that this table could still fill. `for_demand`: it has little other reason to be given."""
    filled = [cell for cell in cells if cell]
    answers = set(map(yes_or_no, cells))
    numeric = 2 * sum(map(is_number, filled)) >= len(filled)
    if "existing" in wanted and (
        (is_existing(name) and (None not in answers or not numeric))
        or (answers == {True, False} and any(map(is_word, filled)))
    ):
        return f"if it marks sites that exist, --existing {argument(name)} keeps them open"
    kinds = set(filled)
    if "existing" in wanted and len(kinds) <= 4 and (marks := [each for each in sorted(kinds) if is_existing(each)]):
        return (
            f"if {quoted(marks[0])} marks sites that exist, keep them open with --keep ID,"
            f" or write yes and no there and give --existing {argument(name)}"
        )
    counts = for_demand and filled and not is_no_measure(name) and not is_meaningful(name)
    if "demand" in wanted and numeric and (is_demand(name) or key(name) == "w" or counts):
        return f"every client counts the same. If it is their demand, give --demand {argument(name)}"
    if "capacit" in key(name):
        return "sites have no capacity here, and each client uses its nearest"
    if key(name) == "z" and "z" in wanted:
        return "--columns z=NAME makes it a third coordinate, and --format matrix reads the file as distances"
    role = None if is_identifier(name) else _resembled(key(name))
    if role in wanted:
        return f"--columns {role}=NAME would choose it"
    if role in ("cost", "group", "requirement"):
        side = "clients, given with --clients" if role == "requirement" else "sites, given with --facilities"
        return f"a {role} belongs in the table of the {side}"
    return None


def not_used(name: str, reason: str) -> str:
    return f"The column {quoted(name)} is not used: {reason}."
