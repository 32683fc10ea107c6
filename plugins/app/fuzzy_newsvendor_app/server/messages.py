"""What passes between the server and a worker: a kind, a label and some bytes."""

import json
import struct
from enum import IntEnum
from typing import NamedTuple

HEAD = struct.Struct("!BIQ")
"""The kind, and the lengths of the label and the content."""


class Kind(IntEnum):
    REQUEST = 1  # the label is the action
    READY = 2
    PROGRESS = 3  # the content of this and the next is a line for the page
    REPLY = 4
    DOWNLOAD = 5  # the label is the media type, a line break and the file's name
    GONE = 6  # the label is the id of a file that is not stored
    MALFORMED = 7


class Message(NamedTuple):
    kind: Kind
    label: str = ""
    content: bytes = b""

    def packed(self) -> bytes:
        label = self.label.encode("utf-8", "replace")
        return HEAD.pack(self.kind, len(label), len(self.content)) + label + self.content


def line(kind: Kind, value: object) -> Message:
    """One line of NDJSON. A browser cannot parse NaN, so that is an error here."""
    text = json.dumps({kind.name.lower(): value}, allow_nan=False, separators=(",", ":"))
    return Message(kind, content=f"{text}\n".encode())


def failure(message: str) -> Message:
    """In the shape of any other refusal, so that the page shows it as one."""
    return line(Kind.REPLY, {"problems": [{"message": message}]})
