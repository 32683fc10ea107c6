"""A result's printed table as Markdown or LaTeX. Users' text stays text."""

import re
from collections.abc import Callable, Sequence

from fuzzy_newsvendor.basics.summary import Summary, printable

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&~$#]")
_LATEX = str.maketrans(
    {one: "\\" + one for one in "&%$#_{}"}
    # After the \\ that ends a row, a bare [ or * would be read as its argument.
    | {one: "{" + one + "}" for one in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"×": r"$\times$", "±": r"$\pm$", "α": r"$\alpha$"}
)


def markdown(summary: Summary) -> str:
    def text(words: str) -> str:
        return _MARKDOWN.sub(r"\\\g<0>", printable(words))

    header, *rows = _cells(summary, text)
    rule = ["---" if summary.is_words(at) else "---:" for at in range(len(header))]
    table = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
    facts = "\n".join(f"- {text(label)}: {text(value)}" for label, value in summary.facts)
    return "\n\n".join(filter(None, (table, facts, *map(text, summary.notes)))) + "\n"


def latex(summary: Summary) -> str:
    """A tabular to ``\\input``. The facts and the notes follow as comments, for a caption."""
    cells = _cells(summary, lambda words: printable(words).translate(_LATEX))
    header, *rows = (" & ".join(row) + r" \\" for row in cells)
    if summary.totals:
        rows.insert(-1, r"\midrule")
    sides = "".join("l" if summary.is_words(at) else "r" for at in range(len(summary.header)))
    about = [*(f"{label}: {value}" for label, value in summary.facts), *summary.notes]
    lines = [r"% Needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{sides}}}", r"\toprule"]
    lines += [header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]
    return "\n".join([*lines, *(f"% {printable(line)}" for line in about)]) + "\n"


def _cells(summary: Summary, text: Callable[[str], str]) -> list[Sequence[str]]:
    rows = [summary.header, *summary.rows, *([summary.totals] if summary.totals else [])]
    return [list(map(text, row)) for row in rows]


TYPESETTERS = {"md": markdown, "tex": latex}
