"""The commands that plugins add. They are looked for only when no command of ours is asked for."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.registry.catalogue import Entry, registry


@runtime_checkable
class Command(Protocol):
    def configure(self, parser: ArgumentParser) -> None: ...

    def run(self, settings: Namespace) -> None: ...


@dataclass(frozen=True)
class Added:
    entry: Entry

    @property
    def summary(self) -> str:
        """Its docstring, worded as our own summaries are."""
        # argparse takes a % for a format in some places, and shows %% as it is in others.
        text = self.entry.summary.removesuffix(".").replace("%", " per cent")
        return text[:1].lower() + text[1:] if text[1:2].islower() else text

    def load(self) -> Command:
        command = self.entry.build({})
        if not isinstance(command, Command):
            raise PluginError(
                f"the command {self.entry.name!r} of {self.entry.owner} needs the methods "
                "configure(parser) and run(settings)."
            )
        return command


def commands(ours: Collection[str]) -> dict[str, Added]:
    """By the word that calls each: ``package:name`` where the name is ours, or is used twice."""
    entries = registry().entries("command")
    uses = Counter([*ours, *(entry.name for entry in entries)])
    return {
        entry.name if uses[entry.name] == 1 else f"{entry.owner}:{entry.name}": Added(entry)
        for entry in entries
    }
