"""Whether columns of numbers behave like distances, by their first rows. Floats do here: they only raise questions."""

import contextlib
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from okverify.formats.sources.sheets import SAMPLE
from okverify.formats.tables.systems import Floats

_SLACK = 1.25
"""Travel times break the triangle inequality too, but seldom by more than this factor."""


def floats(columns: Sequence[Sequence[str]], least: float = 0) -> Floats:
    """The rows that hold numbers throughout."""
    rows = []
    for cells in zip(*(column[:SAMPLE] for column in columns), strict=True):
        with contextlib.suppress(ValueError):
            rows.append([float(cell.replace(",", ".")) for cell in cells])
    return np.array([row for row in rows if all(least <= value < 1e30 for value in row)]).reshape(-1, len(columns))


def broken_triangles(values: Floats) -> NDArray[np.bool_]:
    """By row and two columns: whether the numbers differ by more than two sites could be apart, by way of any row."""
    apart = (values[:, :, None] + values[:, None, :]).min(axis=0, initial=np.inf)
    return np.asarray(abs(values[:, :, None] - values[:, None, :]) > _SLACK * apart)


def stands_apart(values: Floats) -> bool:
    """Whether the first column breaks the triangle inequality with most others, while they keep it among themselves."""
    rows, columns, _ = (broken := broken_triangles(values)).shape
    # One stray number, such as a stand-in for no route, shows nothing.
    often = 5 * broken[:, 0].any(axis=1).sum() >= rows > 2
    return bool(often and 2 * broken[:, 0].any(axis=0).sum() >= columns - 1 and not broken[:, 1:, 1:].any())


def towers(values: Floats) -> bool:
    """Whether the first column is on another scale, as years and head counts are. A remote site may be so too."""
    return len(values) > 2 and bool(np.median(np.unique(values[:, 0])) > 5 * values[:, 1:].max())


def are_counts(values: Floats) -> bool:
    """Whether the first column has whole numbers only, where the others mostly have decimals."""
    broken = values % 1 > 0
    return len(values) > 4 and not broken[:, 0].any() and bool(broken[:, 1:].mean() > 2 / 3)


def is_summary(column: Floats, others: Floats) -> bool:
    """Whether it is each row's least, greatest, total or mean, and not a copy of one column."""
    if len(column) < 5 or (others == column[:, None]).all(axis=0).any():
        return False
    exact = (others.min(axis=1), others.max(axis=1))
    # The mean of two is also the distance to a site between them.
    rounded = (others.sum(axis=1), *[others.mean(axis=1)] * (others.shape[1] > 2 or bool((column % 1).any())))
    return any((column == each).all() for each in exact) or any(
        np.allclose(column, each, rtol=0, atol=min(0.051, np.ptp(column) / 100)) for each in rounded
    )


def are_coordinates(pair: Sequence[Sequence[str]], others: Sequence[Sequence[str]]) -> tuple[str, str] | None:
    """Their roles. Each keeps to a range of its own, which would make one of two sites useless."""
    values = floats(pair, least=-1e30)
    if len(values) < 3 or not np.ptp(values, axis=0).all():
        return None
    if values.min(axis=0).max() <= values.max(axis=0).min():
        return None

    def precise(cells: Sequence[str]) -> bool:
        return 2 * sum(bool(re.search(r"[.,]\d{4}", cell)) for cell in cells) > len(cells)

    finer = all(map(precise, pair)) and not any(map(precise, others))
    if abs(values).max() <= 180 and (finer or (values < 0).sum() > 1):
        return ("lon", "lat") if abs(values[:, 0]).max() > 90 else ("lat", "lon")
    return ("x", "y") if not others and values.min() >= 10**5 else None


def grows_with_distance(places: Floats, column: Floats) -> bool:
    """Whether it rises with the way from the place where it is least, as the distance to a site there would."""
    away = np.hypot(*(places - places[column.argmin()]).T)
    return bool(
        np.ptp(away) and 3 * len(set(column)) > min(2 * len(column), 30) and np.corrcoef(away, column)[0, 1] > 0.8
    )
