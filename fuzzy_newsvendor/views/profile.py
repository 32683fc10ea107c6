"""The performance profile of an experiment."""

from typing import TYPE_CHECKING

import numpy as np

from fuzzy_newsvendor.views.axes import colour, legend, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fuzzy_newsvendor.analysis.experiment.result import Experiment

_DASHES = ("-", "--", "-.", ":")


def performance_profile(result: "Experiment", axis: "Axes | None" = None) -> "Axes":
    """For each optimizer of an experiment, the share of instances that it solves within each gap.

    Higher is better. The left edge counts those solved outright, and a line that stays under 1
    shows failures. It draws on ``axis``, or a new one, and returns it.
    """
    axis = prepared(axis, "Gap to the proven optimum, or the best known", "Share of instances")
    gaps, shares = result.profile()
    # A logarithmic axis has no 0, so that step is drawn a little before the least other gap.
    least, most = (gaps[1], gaps[-1]) if len(gaps) > 1 else (1e-6, 1e-2)
    marks = np.concatenate([[least / 3], gaps[1:], [most * 3]])
    lines = []
    for at, own in enumerate(shares.T):
        style = {"color": colour(at), "linestyle": _DASHES[at % len(_DASHES)]}
        lines += axis.step(marks, np.append(own, own[-1]), where="post", **style)  # type: ignore[arg-type]
    axis.set(xscale="log", xlim=(marks[0], marks[-1]), ylim=(-0.02, 1.02))
    axis.xaxis.set_major_formatter(lambda gap, _: f"{100 * gap:g}%")
    axis.tick_params(axis="x", which="minor", labelbottom=False)
    legend(axis, lines, result.optimizers)
    return axis
