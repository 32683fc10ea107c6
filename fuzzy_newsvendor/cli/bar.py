"""The look of the progress line. Rich chooses the characters and colours that the terminal has."""

import random
from typing import TextIO, cast

# Rich draws from ``random`` as it is imported, and a search may be in the middle of that stream.
_state = random.getstate()
try:
    from rich.console import Console
    from rich.progress_bar import ProgressBar
    from rich.segment import Segment, Segments
finally:
    random.setstate(_state)

_SHORTEST, _LONGEST = 10, 24


def drawn(label: str, share: float | None, time: str, text: str, width: int, file: object) -> str:
    """At most ``width`` columns. A narrow terminal loses the label, then the text from its end."""
    figures = time if share is None else f"{int(100 * share):3}%  {time}"
    clauses = text.split(", ") if text else []
    while clauses and _SHORTEST + len(f" {figures}  {', '.join(clauses)}") > width:
        clauses.pop()
    after = f" {figures}  {', '.join(clauses)}".rstrip()
    if (room := width - len(after)) < _SHORTEST:
        return figures.strip()[:width]
    before = f"{label} " if room - len(label) > _SHORTEST else ""
    size = min(room - len(before), _LONGEST)
    console = Console(file=cast(TextIO, file), width=width, height=1, force_jupyter=False)
    if console.color_system is None or console.no_color:
        if share is None:  # a pulse is made of colours
            return f"{before}{after.lstrip()}"
        before, size, after = f"{before}[", size - 2, f"]{after}"
    bar = ProgressBar(total=None if share is None else 1, completed=share or 0, width=size)
    cells = Segment.adjust_line_length(list(console.render(bar)), size)
    with console.capture() as captured:
        console.print(Segments([Segment(before), *cells, Segment(after)]), end="", crop=False)
    return captured.get()
