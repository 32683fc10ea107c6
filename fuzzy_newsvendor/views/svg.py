"""A figure as SVG whose text stays text, so that the reader's own fonts draw any script.

Matplotlib offers that, and repeatable ids, only through settings that all threads share.
"""

import hashlib
import io
import re
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from fuzzy_newsvendor.views.fonts import lacking

_POINTS_PER_INCH = 72
_ANCHORS = {"left": ("start", 0.0), "center": ("middle", 0.5), "right": ("end", 1.0)}


class _Renderer(RendererSVG):
    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        """A character that the font lacks is taken to be as wide as the widest letter."""
        stand_ins = dict.fromkeys(map(ord, lacking(s, prop)), "W")
        width, height, descent = super().get_text_width_height_descent(  # type: ignore[no-untyped-call]
            s.translate(stand_ins), prop, ismath
        )
        return width, height, descent

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        # Anchored where it is aligned, since the reader's font has other widths.
        anchor, share = _ANCHORS[mtext.get_horizontalalignment() if mtext else "left"]
        width = self.get_text_width_height_descent(s, prop, ismath)[0]
        style = (
            f"font: {prop.get_size_in_points():g}px system-ui, sans-serif; "
            f"text-anchor: {anchor}; fill: {to_hex(gc.get_rgb())}"
        )
        place = f"translate({x:.2f} {y:.2f}) rotate({-angle:g})"
        self.writer.element("text", s, x=f"{share * width:.2f}", transform=place, style=style)  # type: ignore[no-untyped-call]


class _Canvas(FigureCanvasBase):
    def __init__(self, figure: Figure, renderer: _Renderer) -> None:
        super().__init__(figure)
        self._renderer = renderer

    def get_renderer(self) -> _Renderer:
        """The layout measures text with this."""
        return self._renderer


def as_svg(figure: Figure) -> str:
    """The same figure always gives the same text."""
    buffer, canvas, dpi = io.StringIO(), figure.canvas, figure.dpi
    width, height = figure.get_size_inches() * _POINTS_PER_INCH
    renderer = _Renderer(width, height, buffer, metadata={"Date": None})  # type: ignore[no-untyped-call]
    try:
        _Canvas(figure, renderer)
        figure.dpi = _POINTS_PER_INCH
        figure.draw(renderer)
    finally:
        figure.set_canvas(canvas)
        figure.dpi = dpi
    renderer.finalize()  # type: ignore[no-untyped-call]
    return _with_steady_ids(buffer.getvalue())


def _with_steady_ids(drawing: str) -> str:
    """Name markers and clips after the drawing, so that those of one page do not clash."""
    random_id = re.compile(r'(?:(?<= id=")|(?<=href="#)|(?<=url\(#))[hmp][0-9a-f]{10}\b')
    digest = hashlib.sha256(random_id.sub("", drawing).encode()).hexdigest()[:8]
    numbers = {name: at for at, name in enumerate(dict.fromkeys(random_id.findall(drawing)))}
    return random_id.sub(lambda found: f"d{digest}-{numbers[found[0]]}", drawing)
