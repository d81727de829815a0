"""Which code a campaign ran. Counts from different code must not be added up."""

import functools
import hashlib
import inspect
from importlib import metadata
from pathlib import Path

from checkers.formal.building import sources_digest
from okverify.evidence.campaigns.judging import Variant
from okverify.runs.fingerprint import source_digest, source_text
from okverify.runs.variants import replacements

_LIBRARIES = ("okverify", "hypothesis", "highspy")
_PACKAGES = ("algorithms", "checkers", "okverify")


@functools.cache
def _releases() -> dict[str, str]:
    return {name: metadata.version(name) for name in _LIBRARIES}


def _own_source() -> bytes:
    return source_digest(*_PACKAGES).encode()


def versions(variant: Variant, *, coq: bool = False) -> dict[str, str]:
    """The releases, and a digest of okverify's source and of the files that define the variant's stages."""
    digest = hashlib.sha256(_own_source() + (sources_digest().encode() if coq else b""))
    for _, replacement in sorted(replacements(variant or {}).items()):
        function = getattr(replacement, "func", replacement)
        if inspect.isfunction(function):
            # Two variants from one file differ in where their functions stand.
            digest.update(f"{function.__qualname__}:{function.__code__.co_firstlineno}".encode())
        file = getattr(inspect.getmodule(function), "__file__", None)
        if file and Path(file).is_file():
            digest.update(source_text(Path(file)))
    return _releases() | {"source": digest.hexdigest()[:16]}
