"""Flags that several commands share, and what they become in Python."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.registry.presets import PRESETS


def add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the model").add_argument
    add("--target", type=float, metavar="T", help="a profit to reach")
    add("--credibility", type=float, metavar="LEVEL", help="how sure a profit must be, up to 1")
    add("--conjunction", metavar="NAME", help="how the items' grades are joined (default: min)")
    add("--mapping", metavar="NAME", help="how distributions become fuzzy (default: quantile)")
    add("--estimator", metavar="NAME", help="how fuzzy profit is computed (default: auto)")
    add_seed(parser)
    add_option(parser)


def reading(settings: Namespace) -> dict[str, Any]:
    return given(settings, "target", "credibility", "conjunction", "mapping", "estimator", "seed")


def add_correlation(parser: ArgumentParser) -> None:
    help = "how stated demands move together, from 0 (default) to 1; a forecast learns its own"
    parser.add_argument("--correlation", type=float, metavar="R", help=help)


def add_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="PART.NAME=VALUE",
        help="an option of a part, such as ga.population=75; 'plugins' lists them",
    )


def add_search(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add(
        "--policy",
        metavar="NAME",
        help="expected-profit (default), credibility, assured-profit, classical, "
        "fill-rate or a plugin's",
    )
    add("--preset", metavar="NAME", help=f"published settings: {', '.join(PRESETS)}")
    add("--evaluations", type=int, metavar="N", help="stop a search after this many orders")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this long")
    add("--gap", metavar="G", help="stop once proven this close to the best, such as 0.01%%")


def search(settings: Namespace) -> dict[str, Any]:
    return given(settings, "policy", "preset", "evaluations", "time_limit", "gap")


def add_parallel(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("parallel work").add_argument
    add("--workers", type=int, metavar="N", help="processes to use, once the work proves costly")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786")


def parallel(settings: Namespace) -> dict[str, Any]:
    return given(settings, "workers", "scheduler")


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=int, metavar="N", help="the same seed gives the same result (default: 0)"
    )


def add_output(parser: ArgumentParser, what: str) -> None:
    help = f"save {what} (.csv, .tsv, .xlsx, .json, .md or .tex)"
    parser.add_argument("--output", type=_ending(_output_format), metavar="FILE", help=help)


def add_optimizer(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--optimizer", metavar="NAME", help="auto (default), exact, ga or a plugin's"
    )


def add_report(parser: ArgumentParser) -> None:
    parser.add_argument("--report", metavar="FILE.html", help="save the plan as a page with plots")


def add_plot(parser: ArgumentParser, what: str) -> None:
    from fuzzy_newsvendor.views.axes import picture_format

    help = f"save {what} (.png, .svg or .pdf)"
    parser.add_argument("--plot", type=_ending(picture_format), metavar="FILE", help=help)


def _output_format(path: str) -> str:
    from fuzzy_newsvendor.files.writing import output_format

    return output_format(path)


def _ending(check: Callable[[str], str]) -> Callable[[str], str]:
    """A wrong ending is refused before the work, not after it."""

    def checked(path: str) -> str:
        try:
            check(path)
        except InputError as error:
            raise ArgumentTypeError(str(error).rstrip(".")) from None
        return path

    return checked


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")


def amount_of_money(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ArgumentTypeError(f"write {text!r} as a plain number, such as 1250.50") from None


def given(settings: Namespace, *names: str) -> dict[str, Any]:
    """Those of the named flags that were set, so that the library's defaults serve the rest."""
    return {name: value for name in names if (value := getattr(settings, name)) is not None}


def pairs(words: list[str], example: str) -> dict[str, str]:
    found = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"{word!r} has no value.", remedy=f"Write it as in {example}.")
        found[key.strip()] = value.strip()
    return found
