"""What a file leaves open, as menus. The core's remedies say what to ask, and its best guess."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fuzzy_newsvendor_app.ordering import wording
from fuzzy_newsvendor_app.ordering.columns import LABELS
from fuzzy_newsvendor_app.ordering.uploads import MENUS, NO_COLUMN
from fuzzy_newsvendor_app.protocol import Question

_ASKED = {
    "decimal": "Which is the decimal mark?",
    "date_order": "What comes first in a date?",
    "blanks": "What does an empty quantity mean?",
    "encoding": "If letters look wrong above, which alphabet is it?",
}
_HOLDS = {name: f"the {label.lower()}" for name, label in LABELS.items()} | {
    "item": "the item's name",
    "price": "the selling price",
    "cost": "what you pay",
    "low": "the fewest that could sell",
    "likely": "how many will most likely sell",
    "high": "the most that could sell",
    "demand": "how many will sell",
    "sd": "the spread of demand",
    "quantity": "the quantity sold",
}
_NEEDED = {
    "items": ("item", "price", "cost"),
    "sales": ("date", "item", "quantity"),
    "suppliers": ("supplier",),
    "events": ("date", "event"),
}
_NONE = {"quantity": "None: each line is one sale"}
_NONE |= dict.fromkeys(("price", "cost"), "None: I will type it in")
_AUTOMATIC = {"": "Work it out"}
_WORTH_ASKING = ("encoding", "blanks", "decimal")


@dataclass
class Questions:
    """``columns`` and ``sheets`` are the preview's. Answers given before can be changed."""

    kind: str
    answers: Mapping[str, str]
    columns: Mapping[str, Sequence[str]]
    sheets: Sequence[str]
    guesses: dict[str, str] = field(default_factory=dict)

    def after_error(self, error: Exception) -> None:
        settings = wording.settings_of(error)
        for setting in settings:
            self._add(setting)
        cause = str(getattr(error, "cause", "")).partition(" The headers are ")[0]
        if not self.guesses and not getattr(error, "row", None) and self.columns:
            self.guesses = {f"column:{name}": "" for name in _NEEDED[self.kind]}
        for name in _NEEDED[self.kind]:
            if "no column" in cause and repr(name) in cause:
                self.guesses.setdefault(f"column:{name}", "")
        if len(self.sheets) > 1:
            self.guesses.setdefault("sheet", "")

    def after_warning(self, warning: Warning) -> None:
        """Only what could change the order much is asked, and only once."""
        for setting in wording.settings_of(warning):
            one_shop = setting.name == "where" and "!=" not in str(setting.value)
            if (one_shop or setting.name in _WORTH_ASKING) and _key(setting) not in self.answers:
                self.guesses.setdefault(_key(setting), "")

    def menus(self) -> list[Question]:
        found: list[Question] = []
        for key, value in {**self.guesses, **self.answers}.items():
            value = value or self.guesses.get(key, "")
            label, choices = self._menu(key)
            if value not in choices:
                choices[value] = value
            menu: Any = [{"value": one, "label": text} for one, text in choices.items()]
            found.append({"key": key, "label": label, "choices": menu, "value": value})
        return found

    def _add(self, setting: Any) -> None:
        """Of several guesses for one thing, or for one column, the first is the likeliest."""
        value = "" if setting.value is None else str(setting.value)
        if setting.name == "columns" and setting.key != "FIELD":
            known = value in self.columns or "+" in value
            guess = value if known and value not in self.guesses.values() else ""
            self.guesses.setdefault(_key(setting), guess if value else NO_COLUMN)
        elif setting.name in ("sheet", "where"):
            self.guesses.setdefault(_key(setting), value)
        elif setting.name in MENUS:
            self.guesses.setdefault(setting.name, value if value in MENUS[setting.name] else "")

    def _menu(self, key: str) -> tuple[str, dict[str, str]]:
        name, _, which = key.partition(":")
        if name == "column":
            holds = _HOLDS.get(which, f"the {which.replace('_', ' ')}")
            shown = {label: _sample(label, cells) for label, cells in self.columns.items()}
            none = _NONE.get(which, "None of them")
            return f"Which column holds {holds}?", _AUTOMATIC | shown | {NO_COLUMN: none}
        if name == "where":
            values = {f"{which}={one}": f"Only {one}" for one in self.columns.get(which, ())}
            return f"Which “{which}” is the order for?", {"": "All of them together"} | values
        if name == "sheet":
            return "Which sheet holds the table?", _AUTOMATIC | {one: one for one in self.sheets}
        return _ASKED.get(key, key), _AUTOMATIC | MENUS.get(key, {})


def _key(setting: Any) -> str:
    if setting.name == "where":
        return f"where:{str(setting.value).partition('=')[0].removesuffix('!')}"
    return f"column:{setting.key}" if setting.name == "columns" else str(setting.name)


def _sample(label: str, cells: Sequence[str]) -> str:
    name = f"Column {label}" if label.isdigit() else label
    return f"{name} ({'; '.join(f'{cell:.20}' for cell in cells[:2])})" if cells else name
