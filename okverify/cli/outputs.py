"""The files that a command saves."""

import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from algorithms.model.errors import InputError
from okverify.cli.common import Exit, notice
from okverify.formats.files import require_writable, write_atomically

if TYPE_CHECKING:
    from algorithms.model.instance import Instance
    from okverify.runs.results import Result
    from okverify.runs.sweeps import Sweep

Savers: TypeAlias = dict[Path | None, Callable[[Path], None]]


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


@dataclass(frozen=True)
class RunFiles:
    """What `run` reads and saves. The reports are imported only for a file that is wanted, since they load slowly."""

    inputs: Sequence[Path]
    certificate: Path | None
    csv: Path | None
    geojson: Path | None
    html: Path | None

    def require(self, sizes: Sequence[int] | None, instance: "Instance | None" = None) -> None:
        """Before the work. `sizes` are the values of k in a sweep."""
        each = {"--certificate": self.certificate, "--csv": self.csv, "--geojson": self.geojson}
        ks: Sequence[int | None] = [*(sizes or ())] or [None]
        outputs = [(option, _named(path, k)) for k in ks for option, path in each.items()]
        require_outputs([*outputs, ("--html", self.html)], self.inputs)
        if instance and self.geojson:
            from okverify.reports.geojson import require_coordinates

            require_coordinates(instance)

    def of_a_run(self, result: "Result") -> Savers:
        def page(path: Path) -> None:
            from okverify.reports.run_page import run_page

            write_atomically(path, run_page(result, self.inputs))

        return self._for_each_k(result, None) | {self.html: page}

    def of_a_sweep(self, sweep: "Sweep") -> Savers:
        def page(path: Path) -> None:
            from okverify.reports.run_sweep import sweep_page

            write_atomically(path, sweep_page(sweep, self.inputs))

        savers: Savers = {_named(self.certificate, k): run.proof.save for k, run in sweep.unsolved.items() if run.proof}
        for k, result in sweep.results.items():
            savers |= self._for_each_k(result, k)
        return savers | {self.html: page}

    def _for_each_k(self, result: "Result", k: int | None) -> Savers:
        def table(path: Path) -> None:
            from okverify.reports.assignments import assignments_csv

            write_atomically(path, assignments_csv(result))

        def features(path: Path) -> None:
            from okverify.reports.geojson import geojson_text

            write_atomically(path, geojson_text(result))

        return {_named(self.certificate, k): result.save, _named(self.csv, k): table, _named(self.geojson, k): features}


def _named(path: Path | None, k: int | None) -> Path | None:
    return path.parent / f"{path.stem}-k{k}{path.suffix}" if path and k else path
