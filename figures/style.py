"""One journal style for every picture: colour-blind safe, and with no need for LaTeX.

Nothing here touches pyplot or leaves matplotlib's settings changed, so a user's own plots keep
their style and no window opens.
"""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import ScalarFormatter

# The palette of Okabe and Ito.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#222222", "#888888"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
# Paired with the colours, so that curves stay distinct when printed in grey.
DASHES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
UPPER_LIMIT = r"$\downarrow$"

# The place in those lists of each profile and convention, which is the same in every figure.
_PROFILES = {"piecewise": 0, "exponential": 1, "linear": 2, "sinusoidal": 3, "compensating": 4}
_CONVENTIONS = {"ito": 0, "stratonovich": 1, "anti-ito": 2, "physical": 3, "with mass": 4}
PLACES = _PROFILES | _CONVENTIONS
_PLACE_OF_OTHERS = 5

COLUMN_WIDTH, PAGE_WIDTH = 3.4, 7.0  # inches
DPI = 300

_SETTINGS: dict[Any, Any] = {
    "font.family": "STIXGeneral",  # ships with matplotlib
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "savefig.dpi": DPI,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_SETTINGS_IN_USE = threading.RLock()  # matplotlib's settings are shared by all threads


@contextmanager
def journal_style() -> Iterator[None]:
    """Apply the style to whatever is drawn inside the block."""
    with _SETTINGS_IN_USE, mpl.rc_context(_SETTINGS):
        yield


# Decorate each function that draws: artists read the settings when they are created.
styled = journal_style()


class StyledFigure(Figure):
    """A Figure that keeps its style when rendered later, and shows itself in a notebook."""

    def draw(self, renderer: Any) -> None:
        with journal_style():  # ticks and mathematics are laid out only now
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with journal_style():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        return render(self, dpi=110)


class PlainTicks(ScalarFormatter):
    """Only the power of ten is set as mathematics, which is slow, and the ticks as plain text."""

    def __init__(self) -> None:
        super().__init__(useMathText=False)

    def get_offset(self) -> str:
        power = super().get_offset().removeprefix("1e").replace("−", "-")
        return rf"$\times10^{{{power}}}$" if power else ""


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    width: float | None = None,
    height: float | None = None,
    **subplots: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes, as from `pyplot.subplots`: one journal column wide, or a page."""
    width = width or (COLUMN_WIDTH if columns == 1 else PAGE_WIDTH)
    figure = StyledFigure(figsize=(width, height or 2.6 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **subplots)


def place_of(name: str) -> int:
    """The place of a profile or convention, named as in an engine file or as "Itô (a = 1)"."""
    return PLACES.get(name.partition(" (")[0].lower().replace("ô", "o"), _PLACE_OF_OTHERS)


def line_of(name: str) -> dict[str, Any]:
    """The colour and dashes of a profile or convention."""
    place = place_of(name)
    return {"color": COLOURS[place], "linestyle": (*DASHES, "-", "-.")[place]}


def draw_estimates(axes: Axes, x: Any, values: Any, errors: Any, **style: Any) -> None:
    """Simulated points: open markers with bars of one standard error."""
    defaults = {"marker": "o", "linestyle": "none", "markerfacecolor": "white", "zorder": 3}
    thin = {"elinewidth": 0.8, "markeredgewidth": 0.8}
    axes.errorbar(x, values, errors, **{**defaults, **thin, **style})


def hide_rounding(axes: Axes, below: float, margin: float) -> None:
    """Draw a constant as a flat line, not as its last digits.

    A y range under the share `below` of its size is widened by the share `margin` each way.
    """
    low, high = axes.get_ylim()
    size = max(abs(low), abs(high))
    if high - low < below * size:
        axes.set_ylim(low - margin * size, high + margin * size)


def say_instead(axes: Axes, text: str) -> None:
    """Say why a panel is empty."""
    axes.text(0.5, 0.3, text, transform=axes.transAxes, ha="center", color=GREY)
    axes.set_yticks([])


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics."""
    return text.replace("$", r"\$")


def render(figure: Figure, kind: str = "png", dpi: int = DPI) -> bytes:
    """The bytes of a PNG or PDF file. They hold no date, so equal figures give equal files."""
    buffer = io.BytesIO()
    metadata = {"CreationDate": None} if kind == "pdf" else None
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    return buffer.getvalue()


def render_files(figure: Figure) -> dict[str, bytes]:
    """The PDF and the PNG by their suffix. They share one layout, which then stays fixed."""
    figure.set_dpi(DPI)
    FigureCanvasAgg(figure)
    if layout := figure.get_layout_engine():
        with journal_style():
            layout.execute(figure)  # or each file would be drawn twice, once to lay it out
    figure.set_layout_engine(None)
    return {kind: render(figure, kind) for kind in ("pdf", "png")}
