"""The files that a command saves."""

import traceback
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from algorithms.model.errors import InputError
from okverify.cli.common import Exit, notice
from okverify.formats.files import require_writable


def require_outputs(outputs: Iterable[tuple[str, Path | None]], inputs: Iterable[Path | None]) -> None:
    """Before the work: each option's file can be written, and is no input and no other output."""
    taken = {path.resolve(): "an input file" for path in inputs if path}
    for option, path in outputs:
        if path:
            if path.resolve() in taken:
                raise InputError(f"{option} {path}: this would overwrite {taken[path.resolve()]}")
            require_writable(path)
            taken[path.resolve()] = f"the file of {option}"


def save_all(savers: Mapping[Path | None, Callable[[Path], None]]) -> Exit:
    """Save each file that has a path. One that fails is named, and the others are still saved."""
    code = Exit.OK
    for path, save in savers.items():
        try:
            if path:
                save(path)
        except InputError as error:
            notice(str(error), "error")
            code = max(code, Exit.BAD_INPUT)
        except Exception:
            traceback.print_exc()
            notice(f"{path}: not written, through a fault in okverify", "error")
            code = Exit.FAULT
    return code
