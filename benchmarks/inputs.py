"""The public files and their published values, and the instances derived from them."""

import csv
import json
import random
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Published:
    instance: str
    objective: str
    k: int
    value: Fraction
    proven: bool


@dataclass(frozen=True)
class Listed:
    """A row of `targets.csv`."""

    file: Path
    options: tuple[str, ...]
    value: Fraction
    seconds: float | None
    """What its authors needed for a proof."""

    def option(self, name: str) -> str | None:
        return self.options[self.options.index(name) + 1] if name in self.options else None


@dataclass(frozen=True)
class Inputs:
    data: Path
    scratch: Path

    def pmed(self, number: int) -> Path:
        return self.data / "orlib" / f"pmed{number}.txt"

    def tsplib(self, name: str) -> Path:
        return self.data / "tsplib" / f"{name}.tsp"

    def optima(self, objective: str) -> dict[int, Fraction]:
        rows = csv.DictReader((self.data / "orlib" / "optima.csv").read_text().splitlines())
        return {int(row["name"].removeprefix("pmed")): Fraction(row[f"{objective}_opt"]) for row in rows}

    def published(self) -> list[Published]:
        return [
            Published(
                row["instance"], row["objective"], int(row["k"]), Fraction(row["value"]), row["status"] == "optimal"
            )
            for row in csv.DictReader((self.data / "published.csv").read_text().splitlines())
        ]

    def listed(self) -> list[Listed]:
        return [
            Listed(
                self.data / row["file"],
                tuple(str(self.data / word) if word.endswith(".csv") else word for word in row["options"].split()),
                Fraction(row["value"]),
                float(row["seconds"]) if row["seconds"] else None,
            )
            for row in csv.DictReader((self.data / "targets.csv").read_text().splitlines())
        ]

    def ordered(self, row: Published) -> list[object]:
        """The file and options of a `-half` or DOMP row."""
        if row.instance.endswith("-half"):
            vertices, _, graph = self._graph(int(row.instance.removeprefix("pmed").removesuffix("-half")))
            clients = vertices // 2
            document = {"graph": graph, "clients": _at(1, clients), "facilities": _at(clients + 1, vertices)}
            file = self._written(f"{row.instance}.json", json.dumps(document))
        else:
            file = self.data / "domp" / f"{row.instance}.domp"
            header = next(line for line in file.read_text().splitlines() if line.startswith("DIMENSION"))
            clients = int(header.partition(":")[2])
        objective = row.objective if row.objective in ("median", "center") else f"top:{clients // 2}"
        outliers = clients - clients // 2 - clients // 4 if row.objective == "trimmed" else 0
        return [file, "-k", row.k, "--objective", objective, "--outliers", outliers]

    def constrained(self, number: int, constraint: str, objective: str) -> list[object]:
        """A pmed file with `redundancy`, a `partition` or a `budget`. The objective may also be `linear`."""
        vertices, k, graph = self._graph(number)
        weights = ",".join(map(str, range(vertices, 0, -1))) if objective == "linear" else objective
        if constraint == "redundancy":
            return [self.pmed(number), "--redundancy", 2, "--objective", weights]
        sites, generator = _at(1, vertices), random.Random(number)
        for index, site in enumerate(sites):
            site |= {"group": f"g{index % k}"} if constraint == "partition" else {"cost": generator.randint(1, 10)}
        document = {"graph": graph, "clients": _at(1, vertices), "facilities": sites}
        file = self._written(f"pmed{number}-{constraint}.json", json.dumps(document))
        return [
            file,
            *(("--per-group", 1) if constraint == "partition" else ("--budget", 5 * k)),
            "--objective",
            weights,
        ]

    def points(self, count: int) -> Path:
        """Uniform in a square."""
        draw = random.Random(count).randrange
        rows = (f"{point},{draw(100_000)},{draw(100_000)}\n" for point in range(count))
        return self._written(f"points{count}.csv", "id,x,y\n" + "".join(rows))

    def places(self, count: int) -> Path:
        """Uniform in ten degrees of latitude and of longitude."""
        draw = random.Random(count).uniform
        rows = (f"{point},{draw(45, 55):.5f},{draw(5, 15):.5f}\n" for point in range(count))
        return self._written(f"places{count}.csv", "id,lat,lon\n" + "".join(rows))

    def _graph(self, number: int) -> tuple[int, int, dict[str, Any]]:
        vertices, _, k, *numbers = map(int, self.pmed(number).read_text().split())
        # Where an edge repeats, the published optima take the last length.
        edges = {(min(a, b), max(a, b)): length for a, b, length in zip(*[iter(numbers)] * 3, strict=True)}
        return vertices, k, {"vertices": vertices, "edges": [[a, b, length] for (a, b), length in edges.items()]}

    def _written(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path


def _at(first: int, last: int) -> list[dict[str, Any]]:
    return [{"id": str(vertex), "vertex": vertex} for vertex in range(first, last + 1)]
