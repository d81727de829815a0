"""Every replaceable stage, as one value."""

import dataclasses
import difflib
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from algorithms import fault_tolerant, iterative, solver
from algorithms.model.errors import InputError

Variant: TypeAlias = Mapping[str, Callable[..., Any]]
"""Replacements by stage name. Each is called with the original stage, then with that stage's arguments."""


@dataclass(frozen=True)
class Stages:
    searching: solver.Stages = field(default_factory=solver.Stages)
    iterating: iterative.Stages = field(default_factory=iterative.Stages)
    bundling: fault_tolerant.Stages = field(default_factory=fault_tolerant.Stages)

    def by_name(self) -> dict[str, Callable[..., Any]]:
        return vars(self.searching) | vars(self.iterating) | vars(self.bundling)

    def replaced(self, variant: Variant) -> "Stages":
        known = self.by_name()
        for name, replacement in variant.items():
            if name not in known:
                nearest = difflib.get_close_matches(str(name), known, n=1)
                hint = f'did you mean "{nearest[0]}"?' if nearest else f"the stages are {', '.join(known)}"
                raise InputError(f'the variant replaces "{name}", which is no stage: {hint}')
            if not callable(replacement):
                raise InputError(f'the variant\'s replacement for "{name}" is not a function')

        def within(family: Any) -> Any:
            changes = {name: functools.partial(variant[name], known[name]) for name in vars(family) if name in variant}
            return dataclasses.replace(family, **changes)

        return Stages(within(self.searching), within(self.iterating), within(self.bundling))
