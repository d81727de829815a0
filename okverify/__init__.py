"""Ordered k-median with outliers, quotas, a budget or backups: certified answers, and every lemma checked exactly.

The names in `__all__` are the whole public API. Each is imported when first used, so the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

from okverify._neighbours import require_own_packages

if TYPE_CHECKING:
    from algorithms.model.errors import InfeasibleError, InputError, OkverifyError, OutOfTimeError
    from algorithms.model.instance import Instance
    from checkers.verdicts import Verdict
    from okverify import strategies
    from okverify.formats.instances import from_document, from_matrix, from_points, load, save, to_document
    from okverify.runs.certificates import check
    from okverify.runs.checked import Checked
    from okverify.runs.results import Result, Solution
    from okverify.runs.running import run
    from okverify.runs.sweeps import Sweep, sweep

__all__ = [
    "Checked",
    "InfeasibleError",
    "InputError",
    "Instance",
    "OkverifyError",
    "OutOfTimeError",
    "Result",
    "Solution",
    "Sweep",
    "Verdict",
    "check",
    "from_document",
    "from_matrix",
    "from_points",
    "load",
    "run",
    "save",
    "strategies",
    "sweep",
    "to_document",
]

_HOMES = {
    "algorithms.model.errors": ("InfeasibleError", "InputError", "OkverifyError", "OutOfTimeError"),
    "algorithms.model.instance": ("Instance",),
    "checkers.verdicts": ("Verdict",),
    "okverify.runs.certificates": ("check",),
    "okverify.runs.checked": ("Checked",),
    "okverify.formats.instances": ("from_document", "from_matrix", "from_points", "load", "save", "to_document"),
    "okverify.runs.results": ("Result", "Solution"),
    "okverify.runs.running": ("run",),
    "okverify.runs.sweeps": ("Sweep", "sweep"),
}

require_own_packages()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "strategies":
            return importlib.import_module("okverify.strategies")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(module), name)
        raise AttributeError(f"module 'okverify' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
