"""Plots to embed in a page."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fuzzy_newsvendor.views.axes import new_figure, render

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Picture:
    """An SVG's view ``box`` and its ``drawing``: markup, whose text Matplotlib has escaped."""

    box: str
    drawing: str


def picture(draw: Callable[["Axes"], object], width: float = 4.4, height: float = 2.8) -> Picture:
    """What ``draw`` puts on an axis of so many inches."""
    figure = new_figure(width, height)
    draw(axis := figure.subplots())
    axis.set_title("", loc="left")  # the page gives titles, in text that can wrap
    head, _, body = render(figure, "svg").decode().partition("</metadata>")
    # Ids and styles would reach the rest of the page.
    body = re.sub(r'<g id="[^"]*"', "<g", body.rpartition("</svg>")[0])
    body = re.sub(r"<style.*?</style>", "", body, flags=re.S)
    return Picture(re.findall(r'viewBox="([^"]*)"', head)[0], " ".join(body.split()))
