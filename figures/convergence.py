"""The picture of a convergence study."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from compare.studies.convergence_study import Convergence, quantities_of
from compare.studies.trend import MARGIN, biases
from figures import style
from figures.style import COLOURS, GREY, MARKERS
from sde.methods import SCHEMES, schemes_for

_TITLES = {
    "current": "Relative bias of the current",
    "heat_in": "Relative bias of the heat taken in",
    "density": "Bias of the density (total variation)",
}


@style.styled
def draw_convergence(study: Convergence) -> Figure:
    """The size of each bias against dt, with the fitted laws and the tolerances."""
    quantities = quantities_of(study.engine)
    figure, panels = style.new_figure(
        1, len(quantities), width=3.5 + 1.75 * len(quantities), height=3.6, squeeze=False
    )
    for axes, quantity in zip(panels.flat, quantities, strict=True):
        for scheme in schemes_for(study.engine):
            colour, marker = (looks[list(SCHEMES).index(scheme)] for looks in (COLOURS, MARKERS))
            dt, bias, error = biases(study.runs, scheme, quantity)
            size, law = np.abs(bias), study.trend(scheme, quantity).law
            seen = size > MARGIN * error
            label = scheme
            if law:
                digits = max(2, -math.floor(math.log10(law.order.error)))
                label += f", order {law.order.value:.{digits}f} ± {law.order.error:.{digits}f}"
                span = np.array([law.shortest, law.longest])
                axes.plot(span, law.at(span), color=colour)
            marks = {"color": colour, "marker": marker, "label": label}
            style.draw_estimates(axes, dt[seen], size[seen], error[seen], **marks)
            axes.plot(dt[~seen], (size + MARGIN * error)[~seen], "v", color=colour)
        tolerance = study.trend(scheme, quantity).tolerance
        axes.axhline(tolerance, color=GREY, linestyle=":", label="tolerance")
        axes.plot([], [], "v", color=GREY, label="upper limit")
        steps = [run.dt for run in study.runs]
        axes.set_xlim(min(steps) / 1.5, max(steps) * 1.5)
        axes.set(title=_TITLES[quantity], xlabel="time step $dt$", xscale="log", yscale="log")
        axes.xaxis.set_minor_formatter(NullFormatter())
        if max(steps) < 20 * min(steps):  # too narrow for the powers of ten alone
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        if not any(run.trusted for run in study.runs):
            style.say_instead(axes, "no run was long enough")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, columnspacing=0.8)
    return figure
