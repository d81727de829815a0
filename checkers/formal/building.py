"""Compiles proofs and extracted checkers, each once, into the user's cache.

Every product is named by a digest of all that went into it, and appears by a rename. So the cache is never stale, and
never holds half a file.
"""

import contextlib
import functools
import graphlib
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent import futures
from pathlib import Path
from typing import TypeAlias

from algorithms.model.errors import InputError, OkverifyError

SOURCES = Path(__file__).parent
Report: TypeAlias = Callable[[str], None]

_LOAD_PATH = "-Q", ".", "Okverify"
_COMPILERS = min(4, os.cpu_count() or 1)
_HOW_TO_INSTALL = (
    "On Debian or Ubuntu, `apt-get install coq ocaml-nox ocaml-findlib libzarith-ocaml-dev` adds all it needs; "
    "elsewhere, `opam install coq.8.16.1 zarith`."
)


class BuildError(OkverifyError):
    """Coq or OCaml refused a file."""


def silent(activity: str) -> None:
    """A report that goes nowhere."""


def missing_tool() -> str | None:
    """What stands in the way of building, if anything."""
    absent = next((tool for tool in ("coqc", "coqdep", "ocamlfind") if not shutil.which(tool)), None)
    if absent:
        return f"`{absent}` is not on the PATH"
    for arguments, name in ((("ocamlopt", "-version"), "OCaml's native compiler"), (("query", "zarith"), "zarith")):
        if subprocess.run(["ocamlfind", *arguments], capture_output=True, check=False).returncode:
            return f"{name} is not installed"
    return None


@functools.cache
def _missing_on(path: str | None) -> str | None:
    """A campaign asks for every example."""
    return missing_tool()


def require_coq() -> None:
    if cause := _missing_on(os.environ.get("PATH")):
        raise InputError(f"--coq needs Coq 8.16 with OCaml and zarith, and {cause}. {_HOW_TO_INSTALL}")


def cache() -> Path:
    chosen = os.environ.get("OKVERIFY_CACHE")
    usual = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "okverify"
    return (Path(chosen) if chosen else usual).absolute() / "coq"


def _digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:32]


def _run(folder: Path, *command: str) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace", check=False)
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).split())
        raise BuildError(f"{command[0]} failed: {said[:600] or f'it ended with the code {done.returncode}'}")
    return done.stdout


def _sources(root: Path) -> dict[str, bytes]:
    paths = sorted((path for suffix in ("v", "ml") for path in root.rglob(f"*.{suffix}")), key=Path.as_posix)
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


class Workshop:
    """A private copy of the sources, which takes compiled files from the cache and adds new ones to it."""

    def __init__(self, folder: Path, root: Path, report: Report) -> None:
        self.folder, self.report = folder, report
        self._sources = _sources(root)
        for name, content in self._sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        self._version = _run(folder, "coqc", "--print-version").encode()
        self._compiled: dict[str, bytes] = {}
        """The digest of each compiled file. Coq ties a file to the very bytes of those it requires."""
        listing = _run(folder, "coqdep", *_LOAD_PATH, *(name for name in self._sources if name.endswith(".v")))
        self._needs = {
            f"{name}.v": re.findall(r"(\S+\.v)o\b", needs)
            for name, needs in re.findall(r"(?m)^(\S+)\.vo .*:(.*)$", listing)
        }

    def compile(self, *names: str) -> None:
        """These files and all that they require."""
        wanted = list(names)
        for name in wanted:
            wanted += [needed for needed in self._needs[name] if needed not in wanted]
        order = graphlib.TopologicalSorter({name: self._needs[name] for name in wanted})
        order.prepare()
        pool, running = futures.ThreadPoolExecutor(_COMPILERS), dict[futures.Future[None], str]()
        try:
            while order.is_active():
                running |= {pool.submit(self._fetch_or_compile, name): name for name in order.get_ready()}
                for finished in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                    finished.result()
                    order.done(running.pop(finished))
        finally:
            pool.shutdown(cancel_futures=True)

    def _fetch_or_compile(self, name: str) -> None:
        if name in self._compiled:
            return
        needed = (self._compiled[each] for each in self._needs[name])
        stored = cache() / f"{_digest(self._version, name.encode(), self._sources[name], *needed)}.vo"
        product = self.folder / f"{name}o"
        if not stored.exists():
            self.report(f"compiling {name}, which is needed only once")
            self.coqc(name)
            product.replace(stored)
        content = stored.read_bytes()
        product.write_bytes(content)
        self._compiled[name] = hashlib.sha256(content).digest()

    def coqc(self, name: str) -> str:
        return _run(self.folder, "coqc", "-q", "-noglob", *_LOAD_PATH, name)

    def link(self, module: str) -> Path:
        """Extraction/FooBar.v writes foo_bar.ml, and Extraction/foo_bar_driver.ml feeds it."""
        source, stem = f"Extraction/{module}.v", re.sub(r"(?<=.)([A-Z])", r"_\1", module).lower()
        self.compile(*self._needs[source])
        self.report("building the extracted checker, which is needed only once")
        self.coqc(source)
        files = ["Extraction/runtime.ml", "Extraction/input.ml", f"{stem}.mli", f"{stem}.ml"]
        options = "-w", "-a", "-inline", "100", "-I", "Extraction", "-package", "zarith", "-linkpkg"
        _run(
            self.folder, "ocamlfind", "ocamlopt", *options, *files, f"Extraction/{stem}_driver.ml", "-o", "checker.exe"
        )
        return self.folder / "checker.exe"


@contextlib.contextmanager
def _turn(report: Report) -> Iterator[None]:
    """Waits for other builders, so that work is not done twice. Without the lock it would still be done right."""
    with (cache() / "lock").open("a") as lock:
        if sys.platform != "win32":
            import fcntl

            report("waiting for another okverify that is compiling the proofs")
            with contextlib.suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextlib.contextmanager
def workshop(report: Report = silent, root: Path = SOURCES) -> Iterator[Workshop]:
    require_coq()
    try:
        cache().mkdir(parents=True, exist_ok=True)
        with _turn(report), tempfile.TemporaryDirectory(prefix="building-", dir=cache()) as folder:
            report("reading the proofs")
            yield Workshop(Path(folder), root, report)
    except OSError as error:
        raise InputError(
            f"--coq cannot build in {cache()}: {error.strerror}. Set OKVERIFY_CACHE to a folder that can be written."
        ) from error


@functools.cache
def sources_digest() -> str:
    return _digest(*(part for name, content in _sources(SOURCES).items() for part in (name.encode(), content)))


def executable(module: str, report: Report = silent) -> Path:
    """The checker that Extraction/`module`.v extracts."""
    stored = cache() / f"{module}-{sources_digest()}.exe"
    if not stored.exists():
        with workshop(report) as building:
            if not stored.exists():
                building.link(module).replace(stored)
    return stored


def build_checkers(report: Report = silent) -> None:
    require_coq()
    for source in sorted((SOURCES / "Extraction").glob("*Checker.v")):
        executable(source.stem, report)
