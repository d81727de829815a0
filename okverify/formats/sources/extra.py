"""The libraries of the `geo` extra, which are imported only for the files that need them."""

import importlib
from typing import Any

from algorithms.model.errors import InputError


def library(name: str, purpose: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{purpose} needs {name.partition('.')[0]}, which comes with the geo extra: pip install 'okverify[geo]'"
        ) from None
