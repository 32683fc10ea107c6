"""A plan as one HTML page that needs no network and runs no script."""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from fuzzy_newsvendor.basics.atomic import FilePath, write_atomically
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.summary import money, quantity
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.views.sections import SECTIONS, Subject

if TYPE_CHECKING:
    from jinja2 import Environment


def report_html(plan: Plan, notes: Sequence[str] = ()) -> str:
    """The plan's report, as the text of a whole page. The same plan always gives the same text.

    ``notes``, such as a forecast's, join its assumptions. They and all names are shown as text.

    >>> from fuzzy_newsvendor import Item, Problem, Triangular, solve
    >>> plan = solve(Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))]))
    >>> "expect to earn 97.00" in report_html(plan)
    True
    """
    if not isinstance(plan, Plan):
        raise InputError(
            f"a report needs a Plan, not {type(plan).__name__}.", remedy="Solve first."
        )
    subject = Subject(plan, [notes] if isinstance(notes, str) else list(notes))
    sections = [section for build in SECTIONS if (section := build(subject))]
    return _templates().get_template("page.html").render(plan=plan, sections=sections)


def write_report(plan: Plan, path: FilePath, notes: Sequence[str] = ()) -> None:
    """Save the page of ``report_html`` at ``path``.

    It is one HTML file that needs no network. ``notes`` join the plan's assumptions.
    """
    write_atomically(path, report_html(plan, notes).encode(errors="replace"))


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("fuzzy_newsvendor.views"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(money=money, quantity=quantity, figure=format)
    return environment
