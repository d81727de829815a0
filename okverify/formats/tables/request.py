"""What the user said about the tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from algorithms.model.numbers import text
from okverify.formats.messages import unknown
from okverify.formats.numbers import non_negative
from okverify.formats.options import Rule
from okverify.formats.sources.opening import Source, open_side
from okverify.formats.tables.headers import stated_columns

UNREACHABLE = "unreachable"
ENDS = ("origins", "destinations")


@dataclass
class Request:
    options: Mapping[str, Any]
    rule: Rule | None = None
    notices: list[str] = field(default_factory=list)

    @cached_property
    def stated(self) -> dict[str, str]:
        """The names of columns, by role."""
        stated = stated_columns(self.options["columns"]) if "columns" in self.options else {}
        return stated | {
            role: name for role in ("demand", "existing") if isinstance(name := self.options.get(role), str)
        }

    @cached_property
    def sites(self) -> Source | None:
        return open_side("facilities", self.options, self.notices) if "facilities" in self.options else None

    @cached_property
    def clients(self) -> Source | None:
        return open_side("clients", self.options, self.notices) if "clients" in self.options else None

    @cached_property
    def missing(self) -> str | None:
        """A distance, or `UNREACHABLE`."""
        if (given := self.options.get("missing")) is None:
            return None
        if isinstance(given, str) and given.strip().lower().startswith("un"):
            if given.strip().lower() != UNREACHABLE:
                raise unknown("--missing", "word", given, [UNREACHABLE])
            return UNREACHABLE
        return text(non_negative(given, "--missing", "a distance"))

    @cached_property
    def site_end(self) -> int | None:
        """An index into `ENDS`."""
        if (given := self.options.get("sites")) is None:
            return None
        if (word := f"{given.strip().lower().removesuffix('s')}s") not in ENDS:
            raise unknown("--sites", "end", given, ENDS)
        return ENDS.index(word)
