"""Telling one version of the code from another."""

import functools
import hashlib
import importlib
from pathlib import Path


def source_text(path: Path) -> bytes:
    """The same whichever line endings the checkout has."""
    return path.read_bytes().replace(b"\r\n", b"\n")


@functools.cache
def source_digest(*packages: str) -> str:
    digest = hashlib.sha256()
    for package in packages:
        root = Path(importlib.import_module(package).__path__[0])
        # Paths sort differently on Windows, and their text does not.
        for path in sorted(root.rglob("*.py"), key=Path.as_posix):
            digest.update(source_text(path))
    return digest.hexdigest()


def checkers_version() -> str:
    """Changes with any edit to the code that counts a claim's checks."""
    return source_digest("checkers", "algorithms.model")[:16]
