"""Starts the app as a user would, on a free port."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

COMMAND = ["-m", "fuzzy_newsvendor", "app", "--port", "0", "--no-browser"]


@dataclass(frozen=True)
class Running:
    url: str
    port: int
    process: subprocess.Popen
    temporary: Path
    errors: Path


@contextmanager
def running(folder, words=COMMAND, **environment):
    temporary, errors = folder / "temporary", folder / "errors.txt"
    temporary.mkdir()
    with errors.open("w") as log:
        process = subprocess.Popen(
            [sys.executable, *words],
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            env=os.environ | {"TMPDIR": str(temporary)} | environment,
        )
    with process:
        try:
            found = re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())
            assert found, errors.read_text()
            yield Running(found[0], int(found[1]), process, temporary, errors)
        finally:
            process.send_signal(signal.SIGTERM)
            try:
                process.wait(20)
            finally:
                process.kill()


@pytest.fixture(scope="session")
def start_app():
    """``with start_app(folder) as app`` gives a test a server of its own."""
    return running


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with running(tmp_path_factory.mktemp("app")) as one:
        yield one


@pytest.fixture(scope="module")
def app_url(app):
    """Such as http://127.0.0.1:40123/"""
    return app.url
