"""Results on standard output."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from fuzzy_newsvendor.files.writing import Result as Savable


class Result(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def show(result: Result, as_json: bool) -> None:
    if as_json:
        from fuzzy_newsvendor.files import writing

        print(writing.as_json(result.to_dict()), flush=True)
    else:
        print(result, flush=True)


def deliver(result: "Savable", settings: Namespace) -> None:
    """If the file cannot be written the result is still printed, and the other way round."""
    try:
        if settings.output:
            from fuzzy_newsvendor.files.writing import save

            save(result, settings.output)
    finally:
        show(result, settings.json)
