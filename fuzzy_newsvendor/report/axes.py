"""What all plots share: a plain look, text that stays text, and saving."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from fuzzy_newsvendor.atomic import FilePath, write_atomically
from fuzzy_newsvendor.errors import InputError

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, ACCENT = "#1f5f8b", "#c2410c"
_FORMATS = ("png", "svg", "pdf")


def new_figure(width: float = 6.4, height: float = 3.8) -> "Figure":
    """Made without pyplot, so it needs no display and touches no global state."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def prepared(axis: "Axes | None", x: str, y: str, title: str = "") -> "Axes":
    axis = axis or new_figure().subplots()
    axis.set_xlabel(literal(x))
    axis.set_ylabel(literal(y))
    axis.set_title(literal(title), loc="left")
    axis.spines[["top", "right"]].set_visible(False)
    axis.locator_params(nbins=5)
    return axis


def legend(axis: "Axes", handles: "Sequence[Artist]", labels: Sequence[str]) -> None:
    axis.legend(handles, [literal(label) for label in labels], frameon=False)


def literal(text: str) -> str:
    """Matplotlib reads text between dollar signs as mathematics."""
    return "".join(one if one.isprintable() else " " for one in text).replace("$", r"\$")


def picture_format(path: FilePath) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    return kind


def render(figure: "Figure", kind: str) -> bytes:
    from matplotlib import rc_context

    buffer = io.BytesIO()
    # An SVG keeps its text as text, so that the reader's own fonts draw any script.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "plot"}), warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(
            buffer, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None
        )
    return buffer.getvalue()


def save(figure: "Figure", path: FilePath) -> None:
    write_atomically(path, render(figure, picture_format(path)))
