"""Settings as flags, ready to paste."""

import re
import shlex
from collections.abc import Sequence

from fuzzy_newsvendor.basics.errors import Explained, Setting

_REPEATED = {
    "experts": "expert",
    "columns": "column",
    "limits": "limit",
    "options": "option",
    "rules": "rule",
}
"""Arguments that hold several values, each of which has a flag of its own."""


def as_flags(settings: Sequence[Setting]) -> str:
    return " ".join(map(_flag, settings))


def worded(message: object) -> str:
    """An error or a warning, for a user of the command line."""
    return message.worded(as_flags) if isinstance(message, Explained) else str(message)


def _flag(setting: Setting) -> str:
    flag = "--" + _REPEATED.get(setting.name, setting.name).replace("_", "-")
    if setting.value is None or setting.value is True:
        return flag
    text = f"{setting.value}" if setting.key is None else f"{setting.key}={setting.value}"
    return f"{flag}{'=' if text.startswith('-') else ' '}{_quoted(text)}"


def _quoted(text: str) -> str:
    """Double quotes work in every shell, but leave a few characters their meaning."""
    if re.fullmatch(r"[\w@%+=:,./-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
