"""Inner loops, compiled by numba on their first call and kept on disk where some folder can be written."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz", "arcp"}}


def kernel(function: _Function) -> _Function:
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        # Neither the package's folder nor the user's cache is writable.
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def interpreted(compiled: _Function) -> _Function:
    """The same loop in Python, for integers that are longer than a machine's."""
    return cast(_Function, getattr(compiled, "py_func", compiled))
