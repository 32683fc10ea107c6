"""Whatever the state says, the real actions use no path or address that it names."""

import json
import select
import socket
from copy import deepcopy
from urllib.request import ProxyHandler, Request, build_opener

import pytest

PRIVATE = "date,item,sold,price,cost,likely\n2026-03-02,unshared,5,3,1,4\n"


@pytest.fixture(scope="module")
def post(app_url):
    def send(path, body):
        request = Request(app_url + path, body, {"X-Requested-With": "fuzzy-newsvendor"})
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return response.read()

    return send


@pytest.fixture(scope="module")
def do(post):
    def act(action, request):
        body = post(f"do/{action}", json.dumps(request).encode())
        assert b"unshared" not in body
        return json.loads(body.splitlines()[-1])["reply"]

    return act


@pytest.fixture
def example(do):
    return do("start", {})["example"]


@pytest.fixture
def private(tmp_path):
    """A file that could be read as items or as sales. Nothing may appear beside it."""
    path = tmp_path / "private.csv"
    path.write_text(PRIVATE)
    yield str(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == PRIVATE


def test_a_path_is_no_file_id(do, example, private):
    for name in (private, "../" * 12 + private):
        file = {"id": name, "name": name, "hints": {}}
        assert do("load", {"file": file})["problems"]
        for kind in ("sales", "suppliers", "events"):
            assert do("plan", example | {"files": {kind: file}})["problems"]
    for state in ({"table": private}, {"files": {"sales": private}}):
        assert do("plan", example | state)["problems"]


def test_a_files_name_and_content_are_only_text(do, post, private):
    for content in (b"item,price,cost,low,likely,high\nrye,3,1,5,10,20\n", private.encode()):
        file = {"id": json.loads(post("files", content))["id"], "name": private, "hints": {}}
        assert do("load", {"file": file})["ready"] == content.startswith(b"item")


def test_a_hint_is_never_a_path(do, example, private):
    for key in ("source", "path", "events", "promotions", "items", "sheet"):
        state = deepcopy(example)
        state["files"]["sales"]["hints"] = {key: private}
        assert "problems" in do("plan", state)


def test_settings_name_no_file_and_no_scheduler(do, example, private):
    with socket.create_server(("127.0.0.1", 0)) as own:
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        named = dict.fromkeys(["checkpoint", "output", "report"], f"{private}.json")
        named |= dict.fromkeys(["events", "suppliers", "history"], private)
        named |= dict.fromkeys(["workers", "scheduler"], address)
        plain = do("plan", example)
        assert plain["groups"]
        for settings in (named, {"parts": named}, {"options": named}):
            reply = do("plan", example | named | {"settings": example["settings"] | settings})
            assert reply["problems"] or reply["groups"] == plain["groups"]
        assert do("plan", example | {"settings": {"holidays": private}})["problems"]
        assert select.select([own], [], [], 0)[0] == []
