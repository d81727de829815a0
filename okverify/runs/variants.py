"""From `--variant` to the stages that a run uses."""

import importlib
import sys
from collections.abc import Mapping
from pathlib import Path

from algorithms.model.errors import InputError
from algorithms.stages import Stages, Variant


def stages_for(variant: str | Variant | None) -> Stages:
    """The reference stages with a variant applied: a mapping, a seeded fault's name, or `module:object`."""
    return Stages() if variant is None else Stages().replaced(replacements(variant))


def replacements(variant: str | Variant) -> Variant:
    found = (_imported(variant) if ":" in variant else _seeded(variant)) if isinstance(variant, str) else variant
    if not isinstance(found, Mapping):
        raise InputError(
            f"--variant {variant}: expected a dict from stage names to functions, not {type(found).__name__}"
        )
    return found


def _seeded(name: str) -> Variant:
    from okverify.evidence.mutants.catalogue import mutant_named

    return mutant_named(name).variant


def _imported(address: str) -> object:
    module, _, name = address.rpartition(":")
    if module.endswith(".py") or "/" in module:
        raise InputError(
            f"--variant {address}: name a module, not a file, as in {Path(module).stem}:{name}. "
            "It must be in the working folder or on PYTHONPATH"
        )
    # An installed command does not look in the working folder, where a user's module most likely is.
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    try:
        return getattr(importlib.import_module(module), name)
    except Exception as error:
        raise InputError(f"--variant {address}: cannot be loaded: {type(error).__name__}: {error}") from error
