"""One small figure, as wide as a phone, and its SVG or PDF. Lengths are in points.

The margins follow from the labels' lengths. Matplotlib's constrained layout draws everything twice, which makes a chart
cost about 1.6 times as much, and it measures text in its own fonts, not in those of the browser.
"""

import io
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator
from rich.cells import cell_len

from pipeline.presentation.tables import cell

WIDTH = 330
INK, GREY, PALE = "#1c2530", "#66717e", "#c9d1da"
# After Okabe and Ito's palette, which the colour-blind can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#1c2530"]
UNDRAWABLE = (ArithmeticError, ValueError)
"""What drawing raises for values at the limits of floating point."""
_MARKERS = "osD^vPX*"
_LINE, _LETTER = 15, 6.0
_CJK_FONTS = ["Noto Sans CJK JP", "Hiragino Sans", "PingFang SC", "Microsoft YaHei", "Malgun Gothic"]


def style(index: int) -> dict[str, Any]:
    """The colour and marker of a series."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": _MARKERS[(index + index // len(COLOURS)) % len(_MARKERS)]}


def extent(text: str) -> float:
    return _LETTER * cell_len(text)


def fitted(text: str, room: float) -> str:
    """`text` on one line, with its middle cut out if it is longer than `room`."""
    text = cell(text)
    kept = min(len(text), WIDTH) // 2
    short = text
    while extent(short) > room and kept > 1:
        short, kept = f"{text[:kept]}…{text[-kept:]}", kept - 1
    return short


def _labels(ticks: list[float]) -> list[str]:
    if all(tick == round(tick) and abs(tick) < 1e7 for tick in ticks):
        return [f"{tick + 0.0:,.0f}" for tick in ticks]
    for digits in range(6, 17):
        labels = [f"{tick + 0.0:.{digits}g}" for tick in ticks]
        if len(set(labels)) == len(labels):
            break
    return labels


@dataclass(frozen=True)
class Scale:
    """An axis. `marks` are the only values to label, and `whole` keeps the labels to whole numbers."""

    label: str
    low: float
    high: float
    log: bool = False
    percent: bool = False
    whole: bool = False
    marks: tuple[float, ...] = ()

    @classmethod
    def around(cls, label: str, values: Iterable[float], log: bool = False, pad: float = 0.06, **keys: Any) -> "Scale":
        values = [math.log(value) for value in values if value > 0] if log else list(values)
        low, high = min(values), max(values)
        flat = high - low <= 1e-13 * abs(high)
        margin = (abs(high) / 10 or 1.0) if flat else pad * (high - low)
        ends = low - margin, high + margin
        return cls(label, math.exp(ends[0]) if log else ends[0], math.exp(ends[1]) if log else ends[1], log, **keys)

    def ticks(self, most: int) -> tuple[list[float], list[str]]:
        locator: Any = MaxNLocator(most, steps=[1, 2, 5, 10], integer=self.whole, min_n_ticks=1 if self.whole else 2)
        if self.log:
            locator = LogLocator(subs=(1, 3) if self.high < 300 * self.low else (1,), numticks=most + 2)
        found = self.marks if 0 < len(self.marks) <= most else locator.tick_values(self.low, self.high)
        ticks = [float(t) for t in found if self.low <= t <= self.high and not (self.percent and t > 1.001)]
        return ticks, [f"{100 * tick + 0.0:.4g}%" for tick in ticks] if self.percent else _labels(ticks)


class Canvas:
    """A chart draws on `axes`, and sets `x` and either `y` or `rows`. Row i is at y = i, from the top.

    `below` is room that it keeps for itself under the horizontal axis.
    """

    PLOT_HEIGHT, AXIS_HEIGHT = 170, 38
    x: Scale

    def __init__(self) -> None:
        self.figure = Figure()
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.y: Scale | None = None
        self.rows: list[str] = []
        self.row_height, self.below = 26.0, 0.0
        self._keys: list[tuple[str, dict[str, Any]]] = []

    def key(self, label: str, **look: Any) -> None:
        """Add to the legend a line with the properties `look`."""
        self._keys.append((fitted(label, WIDTH - 40), look))

    def _legend(self, top: float) -> tuple[list[tuple[float, float, str, dict[str, Any]]], float]:
        """Each key's place from the top left, and where the last line of them ends."""
        placed, left = [], 4.0
        for label, look in self._keys:
            if left > 4 and left + 22 + extent(label) > WIDTH:
                left, top = 4.0, top + _LINE
            placed.append((left, top + _LINE / 2, label, look))
            left += 28 + extent(label)
        return placed, top + _LINE + 6 if placed else top

    def _vertical(self) -> tuple[float, float]:
        """Label the vertical axis, and give the left margin and the height that it needs."""
        axes = self.axes
        if self.y is not None:
            ticks, labels = self.y.ticks(6)
            axes.set_yscale("log" if self.y.log else "linear")
            axes.set_yticks(ticks, labels)
            axes.set_ylim(self.y.low, self.y.high)
            axes.yaxis.grid(True)
            return max(map(extent, labels), default=0) + 14, self.PLOT_HEIGHT
        axes.set_yticks([])
        axes.xaxis.grid(True)
        widest = max(map(extent, self.rows))
        beside = widest <= WIDTH / 3
        axes.set_ylim(len(self.rows) - 0.5, -0.5 if beside else -0.75)
        for i, label in enumerate(self.rows):
            place: Any = {"x": -0.025, "y": i, "ha": "right"} if beside else {"x": 0, "y": i - 0.48, "ha": "left"}
            axes.text(s=fitted(label, WIDTH - 30), va="center", transform=axes.get_yaxis_transform(), **place)
        return (widest + 16, self.row_height * len(self.rows)) if beside else (16, 2 * self.row_height * len(self.rows))

    def arrange(self, title: str) -> None:
        axes, figure = self.axes, self.figure
        lines = textwrap.wrap(fitted(title, 3 * WIDTH), 46 * len(title) // max(cell_len(title), 1) or 1)
        keys, top = self._legend(10 + _LINE * len(lines) if lines else 4)
        left, inner = self._vertical()
        if self.y is not None:
            top += _LINE + 4
        bottom = self.AXIS_HEIGHT + self.below
        height, room = top + inner + bottom, WIDTH - left - 18
        for most in (7, 5, 4, 3, 2):
            ticks, labels = self.x.ticks(most)
            if (max(map(extent, labels), default=0) + 10) * len(labels) <= room:
                break
        axes.set_xscale("log" if self.x.log else "linear")
        axes.set_xticks(ticks, labels)
        axes.set_xlim(self.x.low, self.x.high)
        axes.minorticks_off()
        figure.set_size_inches(WIDTH / 72, height / 72)
        axes.set_position((left / WIDTH, bottom / height, room / WIDTH, inner / height))

        def write(x: float, y: float, text: str, **look: Any) -> None:
            figure.text(x / WIDTH, 1 - y / height, text, va="center", **look)

        for i, line in enumerate(lines):
            write(4, 4 + _LINE * (i + 0.5), line, weight="bold")
        for x, y, label, look in keys:
            ends = [(x + step) / WIDTH for step in (2, 9, 16)]
            figure.add_artist(Line2D(ends, [1 - y / height] * 3, markevery=[1], **look))
            write(x + 22, y, label)
        write(left + room / 2, height - self.below - 9, fitted(self.x.label, room), ha="center", color=GREY)
        if self.y is not None:
            write(4, top - 12, fitted(self.y.label, WIDTH - 8), color=GREY)


@cache
def _settings() -> dict[Any, Any]:
    """Matplotlib's defaults and ours, so that the caller's style has no effect."""
    installed = {font.name for font in fontManager.ttflist}
    return {key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key != "backend"} | {
        "font.family": ["DejaVu Sans", *(name for name in _CJK_FONTS if name in installed), "sans-serif"],
        "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
        "font.size": 10,
        "text.color": INK,
        "text.parse_math": False,
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
        "lines.markersize": 5,
        "lines.solid_capstyle": "butt",
        "grid.color": "#e8ecf0",
        "axes.axisbelow": True,
        "axes.edgecolor": PALE,
        "axes.titley": 1.0,
        **{f"axes.spines.{side}": False for side in ("left", "right", "top")},
        **{f"{axis}tick.{key}": value for axis in "xy" for key, value in (("major.size", 0), ("color", GREY))},
        **{f"{axis}tick.major.pad": 5 for axis in "xy"},
    }


@dataclass(frozen=True)
class Chart:
    """`name` is the start of its exported files' names."""

    name: str
    title: str
    caption: str
    draw: Callable[[Canvas], None]

    def render(self, kind: Literal["svg", "pdf"], titled: bool) -> bytes:
        """The same chart always gives the same bytes."""
        salt: Any = {"svg.hashsalt": self.name}
        with matplotlib.rc_context(_settings() | salt), warnings.catch_warnings():
            # An SVG's text is set by its viewer, which has fonts that Matplotlib lacks.
            warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
            canvas, sink = Canvas(), io.BytesIO()
            self.draw(canvas)
            canvas.arrange(self.title if titled else "")
            unstamped = ("Date", "Creator", "Format", "Type") if kind == "svg" else ("CreationDate",)
            canvas.figure.savefig(sink, format=kind, metadata=dict.fromkeys(unstamped))
        return sink.getvalue()
