"""How long a list of trips takes to load, beside pandas: `python -m benchmarks.reading [--trips N] [KIND ...]`.

Each load has a process of its own. The peer reads the same file and pivots it to a matrix of floats.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.measuring import Job, measure

SITES = 1000
_Length = Callable[[random.Random], str]
KINDS: dict[str, tuple[str, str, _Length]] = {
    "minutes": ("from_id,to_id,travel_time\n", "{},{},{}\n", lambda draw: str(draw.randrange(1, 120))),
    "sparse": ("from_id,to_id,travel_time\n", "{},{},{}\n", lambda draw: str(draw.randrange(1, 120))),
    "quoted": (
        '"Wohnort";"Schule";"Weg"\r\n',
        '"{}";"{}";{}\r\n',
        lambda draw: f"{draw.randrange(90)},{draw.randrange(99)}",
    ),
    "floats": ("origin,destination,distance\n", "{},{},{}\n", lambda draw: repr(draw.random() * 30_000)),
    "parquet": ("from_id,to_id,travel_time\n", "{},{},{}\n", lambda draw: f"{draw.random() * 120:.2f}"),
}
"""The header, a line and its distance.

They are r5py's table, the same with a tenth of the pairs, a German one from R, one with all of a float's digits, and
Parquet.
"""


def _write(kind: str, trips: int, path: Path) -> None:
    (header, line, length), draw = KINDS[kind], random.Random(1)
    # H3 cells, except where the file would then pass the limit on size.
    site_id, client_id = ("site-{:04}", "{:011}") if kind == "floats" else ("89a901{:05x}ffff", "89a902{:05x}ffff")
    sites = list(map(site_id.format, range(SITES)))
    with path.open("w", newline="") as file:
        file.write(header)
        near = SITES // 10 if kind == "sparse" else SITES
        for client in range(trips // near):
            origin = client_id.format(client)
            start = draw.randrange(SITES - near + 1)
            file.writelines(line.format(origin, site, length(draw)) for site in sites[start : start + near])
    if kind == "parquet":
        convert = (
            "import sys, pyarrow.csv as c, pyarrow.parquet as p; p.write_table(c.read_csv(sys.argv[1]), sys.argv[1])"
        )
        subprocess.run([sys.executable, "-c", convert, str(path)], check=True)


def _load(reader: str, kind: str, path: str) -> dict[str, Any]:
    """The total of the distances stands in for a cost, and shows that both read the same."""
    if reader == "okverify":
        import okverify

        distances = okverify.load(path, k=1, sites="destinations", missing="unreachable").distances
        total = sum(
            int((row if distances.absent is None else row[row < distances.absent]).sum()) for row in distances.values
        )
        return {"cost": float(total * distances.unit)}
    import importlib

    pandas = importlib.import_module("pandas")
    marks = {"sep": ";", "decimal": ","} if kind == "quoted" else {}
    trips = pandas.read_parquet(path) if kind == "parquet" else pandas.read_csv(path, **marks)
    origin, destination, length = trips.columns
    return {"cost": float(trips.pivot(index=origin, columns=destination, values=length).sum().sum())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--trips", type=int, default=10_000_000)
    parser.add_argument("--load", nargs=3, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.load:
        print(json.dumps(_load(*given.load)))
        return
    print("| File | Size | okverify | pandas | Same total |\n|---|---|---|---|---|")
    for kind in given.kinds:
        with tempfile.TemporaryDirectory() as folder:
            _write(kind, given.trips, path := Path(folder, "trips"))
            jobs = (
                Job(reader, ("benchmarks.reading", "--load", reader, kind, str(path)), 900)
                for reader in ("okverify", "pandas")
            )
            ours, peer = map(measure, jobs)
            cells = [each.failure or f"{each.cpu_seconds:.1f} s, {each.megabytes:,.0f} MB" for each in (ours, peer)]
            same = ours.cost is not None and peer.cost is not None and abs(ours.cost - peer.cost) <= peer.cost / 10**9
            print(
                f"| {kind} | {path.stat().st_size / 2**20:,.0f} MB | {' | '.join(cells)} | {'yes' if same else 'no'} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
