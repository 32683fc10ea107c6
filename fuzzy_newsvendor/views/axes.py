"""What all plots share: a plain look, text that stays text, and saving.

Matplotlib's ``rcParams`` belong to the user and to every thread, so they are never changed, even
for a moment. What we need is set on each artist.
"""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fuzzy_newsvendor.basics.atomic import FilePath, write_atomically
from fuzzy_newsvendor.basics.errors import InputError

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

INK, ACCENT = "#1f5f8b", "#c2410c"
_COLOURS = (INK, "#e08a00", "#2e8b57", "#c62839", "#7d5bb0", "#8a5a44", "#d060a8", "#6b7280")
_OURS = "fuzzy-newsvendor"
_FORMATS = ("png", "svg", "pdf")


def colour(number: int) -> str:
    """For one of several series."""
    return _COLOURS[number % len(_COLOURS)]


def new_figure(width: float = 6.4, height: float = 3.8) -> "Figure":
    """Made without pyplot, so it needs no display and touches no global state."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), dpi=100, facecolor="white", layout="constrained")
    figure.set_label(_OURS)
    return figure


def prepared(axis: "Axes | None", x: str, y: str, title: str = "") -> "Axes":
    """An axis of the user's own figure keeps its style."""
    axis = axis or new_figure().subplots()
    if axis.figure.get_label() == _OURS:
        _make_plain(axis)
    for text in (axis.set_xlabel(x), axis.set_ylabel(y), axis.set_title(title, loc="left")):
        literal(text)
    axis.spines[["top", "right"]].set_visible(False)
    axis.locator_params(nbins=5)
    return axis


def legend(
    axis: "Axes", handles: "Sequence[Artist]", labels: Sequence[str], *, below: bool = False
) -> None:
    """``below`` puts it under the axis, for a plot that has no empty corner."""
    size = axis.xaxis.label.get_fontsize()
    place = _below(axis) if below else {}
    # Older Matplotlibs drop a label that starts with an underscore, so the texts are set after.
    made = axis.legend(handles, ["."] * len(labels), frameon=False, fontsize=size, **place)
    for text, label in zip(made.get_texts(), labels, strict=True):
        text.set_text(label)
        literal(text)


def _below(axis: "Axes") -> dict[str, Any]:
    from matplotlib.transforms import ScaledTranslation

    past_labels = axis.transAxes + ScaledTranslation(0, -0.42, axis.figure.dpi_scale_trans)
    tight = {"handlelength": 1.2, "handletextpad": 0.4, "columnspacing": 0.8, "labelspacing": 0.2}
    anchor = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": past_labels}
    return {"ncols": 2, "borderpad": 0, **tight, **anchor}


def literal(text: "Text") -> None:
    """Show it as written, not as TeX or mathematics, in fonts that have its characters."""
    from fuzzy_newsvendor.views.fonts import families

    words = "".join(one if one.isprintable() else " " for one in text.get_text())
    text.set(text=words, usetex=False, parse_math=False)
    if not words.isascii():
        text.set_fontfamily(families(words, text.get_fontproperties()))


def _make_plain(axis: "Axes") -> None:
    """Undo the settings that could make a plot fail, or unreadable on a white page."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.text import Text
    from matplotlib.ticker import FixedFormatter, FuncFormatter, LogFormatter

    axis.set_facecolor("white")
    axis.grid(False, which="both")
    axis.spines[:].set(color="black", linewidth=0.8)
    axis.tick_params(which="both", colors="black", labelsize=10, top=False, right=False)
    for side in (axis.xaxis, axis.yaxis):
        if side.get_scale() == "log":
            side.set_major_formatter(LogFormatter())
            side.set_minor_formatter(LogFormatter())
        elif not isinstance(side.get_major_formatter(), FixedFormatter):  # dates, as words
            side.set_major_formatter(FuncFormatter(_tick))
    font = FontProperties(family=["DejaVu Sans"], style="normal", weight="normal", size=10)
    for text in axis.findobj(Text):
        text.set(fontproperties=font, color=ACCENT if text in axis.texts else "black")
        literal(text)


def _tick(value: float, _: int) -> str:
    return f"{round(value, 12) + 0.0:,.12g}".replace("-", "−")


def picture_format(path: FilePath) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    return kind


def render(figure: "Figure", kind: str) -> bytes:
    """A figure of ours, in our look."""
    for axis in figure.axes:
        _make_plain(axis)
    if kind == "svg":
        from fuzzy_newsvendor.views.svg import as_svg

        return as_svg(figure).encode()
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130, facecolor="white", transparent=False)
    return buffer.getvalue()


def save(figure: "Figure", path: FilePath) -> None:
    write_atomically(path, render(figure, picture_format(path)))
