"""What all plots share. Each is a function of its axes, drawn about as wide as a phone."""

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import matplotlib.style
from markupsafe import Markup, escape
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from algorithms.model.numbers import Q
from okverify.reports.words import decimal

WIDTH = 4.5
"""In inches."""
INK, GREY, LIGHT, BLUE, ORANGE = "#1c2430", "#5a6472", "#dde1e7", "#1f5a96", "#b4480b"

_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    # A power of ten or an offset would stand in the corner that the legend takes.
    "axes.formatter.limits": (-5, 9),
    "axes.formatter.useoffset": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "text.color": INK,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": LIGHT,
    "legend.frameon": False,
    "legend.handletextpad": 0.3,
    "legend.handlelength": 1.5,
    "legend.columnspacing": 1.0,
    # An id with two dollar signs is no formula.
    "text.parse_math": False,
    "svg.fonttype": "none",
}


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    caption: str
    height: float
    draw: Callable[[Axes], None]

    def svg(self) -> Markup:
        """An element for an HTML page."""
        output = io.StringIO()
        with styled(self.name):
            figure = Figure(figsize=(WIDTH, self.height), layout="constrained")
            self.draw(figure.add_subplot())
            figure.savefig(output, format="svg", dpi=160, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        body = output.getvalue().partition("<svg ")[2].partition(">")[2]
        # Plots share a page, and matplotlib numbers the groups of each from 1.
        body = re.sub(r">\s*\n\s*<", "><", re.sub(r'<g id="[^"]*"', "<g", body))
        box = f"0 0 {WIDTH * 72:g} {self.height * 72:g}"
        return Markup(f'<svg role="img" aria-label="{escape(self.title)}" viewBox="{box}">{body}')


@contextlib.contextmanager
def styled(salt: str) -> Iterator[None]:
    """The same bytes on every run, whatever the user's own matplotlib settings."""
    with matplotlib.style.context(["default", _STYLE | {"svg.hashsalt": salt}]), warnings.catch_warnings():
        # The browser sets the text, and has fonts for scripts that matplotlib's own lacks.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def legend_above(axes: Axes, columns: int) -> None:
    legend = axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, borderpad=0.1)
    for line in legend.get_lines():
        line.set_markersize(max(4, line.get_markersize()))


def scaled(values: Sequence[Q | Fraction]) -> tuple[list[float], str]:
    """Floats of a size that can be drawn, and a note for the axis if that took a power of ten."""
    power = decimal(max((abs(Q(value)) for value in values), default=Q(0)) or Q(1), 3).adjusted()
    if -4 < power < 7:
        return [float(value) for value in values], ""
    if 0 < power < 12:
        name, size = ("millions", 10**6) if power < 9 else ("billions", 10**9)
        return [float(Q(value) / size) for value in values], f" (in {name})"
    unit = Q(10) ** power
    return [float(Q(value) / unit) for value in values], f" (in units of 1e{power})"
