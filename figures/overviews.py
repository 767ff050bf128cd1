"""Pictures of results that are collections: the claims, and a set of figures."""

import io
import math

from matplotlib.figure import Figure
from matplotlib.image import imread

from compare.claims.audit import Audit
from figures import style
from figures.catalogue.collection import FigureSet
from figures.charts import draw_chart

_STATUSES = {
    "confirmed": style.GREEN,
    "approximate": style.BLUE,
    "not-found": style.GREY,
    "refuted": style.VERMILION,
}


@style.styled
def draw_audit(audit: Audit) -> Figure:
    """A row for each claim, with a mark under its status."""
    claims = audit.claims
    figure, axes = style.new_figure(width=5.4, height=0.7 + 0.19 * len(claims))
    for row, claim in enumerate(claims):
        status = claim.status
        axes.plot(list(_STATUSES).index(status), row, "o", color=_STATUSES[status], markersize=6)
    axes.set_xticks(range(len(_STATUSES)), list(_STATUSES))
    axes.set_yticks(range(len(claims)), [claim.id for claim in claims])
    axes.set(xlim=(-0.5, len(_STATUSES) - 0.5), ylim=(len(claims) - 0.5, -0.5))
    axes.grid(axis="y", color="0.9")
    return figure


@style.styled
def draw_figure_set(figures: FigureSet) -> Figure:
    """The one figure, or else a sheet with a small image of each."""
    if len(figures.charts) == 1:
        return draw_chart(figures.charts[0])
    rows = math.ceil(len(figures.charts) / 2)
    figure, grid = style.new_figure(rows, 2, width=2 * style.PAGE_WIDTH, height=3.2 * rows)
    for axes in grid.flat:
        axes.set_axis_off()
    for axes, chart in zip(grid.flat, figures.charts, strict=False):
        axes.imshow(imread(io.BytesIO(style.render(draw_chart(chart), dpi=200))))
        axes.set_title(chart.name)
    return figure
