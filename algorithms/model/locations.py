"""Where places lie, for maps. No cost or claim depends on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Locations:
    facilities: NDArray[np.float64]
    """A row of x and y, or of longitude and latitude, for each. NaN where the place is not known."""
    clients: NDArray[np.float64]
    degrees: bool
    system: str | None = None
    """The coordinate system as PROJ reads it, if the files name one other than WGS 84."""
