"""The server alone, over real connections, with actions whose length the tests control."""

import asyncio
import hashlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from fuzzy_newsvendor_app.server import routes, uploads

from fuzzy_newsvendor.files.grid import MOST_BYTES

OURS = {"X-Requested-With": "fuzzy-newsvendor"}
SERVE = """
from fuzzy_newsvendor_app.server import pool, serving, uploads
{change}
serving.serve(0, open_browser=False, actions={actions!r})
"""


@pytest.fixture(scope="module")
def start(start_app, tmp_path_factory):
    def started(change="", actions="slow_actions"):
        words = ["-c", SERVE.format(change=change, actions=actions)]
        path = str(Path(__file__).parent / "stand_in")
        return start_app(tmp_path_factory.mktemp("server"), words, PYTHONPATH=path)

    return started


@pytest.fixture(scope="module")
def server(start):
    with start("uploads.MOST_BYTES = 1_000_000; pool.SHORT = 0.1") as one:
        yield one


def connect(server):
    return closing(HTTPConnection("127.0.0.1", server.port, timeout=30))


def ask(server, method, path, body=None, headers=OURS):
    with connect(server) as connection:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return SimpleNamespace(status=response.status, head=response.headers, body=response.read())


def do(server, action, **request):
    return ask(server, "POST", f"/do/{action}", json.dumps(request))


def reply(server, action, **request):
    return json.loads(do(server, action, **request).body.splitlines()[-1])["reply"]


@contextmanager
def holding(server, **request):
    """A worker kept busy, until the block ends and drops the connection."""
    with connect(server) as connection:
        connection.request("POST", "/do/hold", json.dumps(request), OURS)
        with connection.getresponse() as response:
            yield psutil.Process(json.loads(response.readline())["progress"][0])


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stored(server):
    return sorted(path.name for path in server.temporary.glob("*/uploads/*"))


def test_it_listens_on_this_computer_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    listening = [tuple(one.laddr) for one in sockets if one.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:{port}", "Origin": "http://localhost:{port}"}, 200),
        ({"Origin": "http://127.0.0.1:{port}", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Sec-Fetch-Site": "none"}, 200),
        ({"Host": "shop.example:{port}"}, 403),
        ({"Host": "localhost.shop.example:{port}"}, 403),
        ({"Host": "localhost"}, 403),
        ({"Host": "127.0.0.1:1"}, 403),
        ({"Origin": "http://shop.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_only_its_own_name_and_page_are_answered(server, headers, status):
    headers = OURS | {name: value.format(port=server.port) for name, value in headers.items()}
    assert ask(server, "GET", "/", None, headers).status == status
    assert ask(server, "POST", "/do/quick", "{}", headers).status == status


@pytest.mark.parametrize("method", ["POST", "OPTIONS"])
@pytest.mark.parametrize("path", ["/files", "/do/quick"])
def test_a_form_and_a_preflight_are_refused(server, method, path):
    response = ask(server, method, path, "{}", {})
    assert response.status == 403
    assert "Access-Control-Allow-Origin" not in response.head


def test_every_response_forbids_inline_script_sniffing_and_frames(server):
    paths = [("GET", "/"), ("GET", "/nowhere"), ("POST", "/files")]
    for response in [*(ask(server, *one, headers={}) for one in paths), do(server, "quick")]:
        policy = response.head["Content-Security-Policy"]
        assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(policy.split("; "))
        assert "unsafe" not in policy
        assert response.head["X-Content-Type-Options"] == "nosniff"
        assert response.head["X-Frame-Options"] == "DENY"


def test_every_static_file_is_served_and_nothing_beside_them(server):
    folder = Path(routes.__file__).parent.parent / "static"
    files = [path for path in folder.rglob("*.*") if not path.name.startswith(".")]
    assert files
    for path in files:
        name = path.relative_to(folder).as_posix()
        assert ask(server, "GET", f"/static/{name}").body == path.read_bytes()
    for name in ("../plugin.py", "%2e%2e/plugin.py", "..%5cplugin.py", routes.__file__, "", "%00"):
        assert ask(server, "GET", f"/static/{name}").status == 404


def test_an_upload_is_kept_privately_under_its_digest(server):
    digest = hashlib.sha256(b"rye").hexdigest()
    for _ in range(2):
        assert json.loads(ask(server, "POST", "/files", b"rye").body) == {"id": digest}
    assert reply(server, "read", id=digest) == {"text": "rye"}
    assert [path.stat().st_mode & 0o077 for path in server.temporary.iterdir()] == [0]


def test_an_unknown_file_is_gone(server):
    response = do(server, "read", id="0" * 64)
    assert (response.status, json.loads(response.body)["id"]) == (410, "0" * 64)


def test_an_id_is_never_a_path(tmp_path):
    (tmp_path / "uploads").mkdir()
    (tmp_path / "private.csv").write_text("private")
    files = uploads.Files(tmp_path / "uploads")
    for name in ("../private.csv", str(tmp_path / "private.csv"), "", ".", None):
        assert name not in files
    assert files.missed == []


def test_the_limit_is_the_readers_own():
    assert uploads.MOST_BYTES == MOST_BYTES


@pytest.mark.parametrize(
    ("path", "size"), [("/files", MOST_BYTES + 1), ("/do/quick", routes.MOST_JSON_BYTES + 1)]
)
def test_a_body_said_to_be_too_long_is_refused_unread(server, path, size):
    response = ask(server, "POST", path, None, OURS | {"Content-Length": str(size)})
    assert response.status == 413
    assert b"MB. Split it." in response.body


def test_a_file_that_proves_too_long_is_refused_before_its_end(server):
    before = stored(server)
    with connect(server) as connection:
        connection.request("POST", "/files", None, OURS | {"Transfer-Encoding": "chunked"})
        connection.send(b"%x\r\n%s\r\n" % (1_000_001, b"x" * 1_000_001))
        assert connection.getresponse().status == 413
    assert stored(server) == before


def test_an_upload_that_breaks_off_leaves_nothing(server):
    before = stored(server)
    with connect(server) as connection:
        connection.request("POST", "/files", b"half", OURS | {"Content-Length": "8"})
        assert eventually(lambda: stored(server) != before)
    assert eventually(lambda: stored(server) == before)


@pytest.mark.parametrize("limit", [("MOST_STORED_BYTES", 7), ("MOST_FILES", 2)])
def test_a_full_store_drops_the_file_used_longest_ago(tmp_path, monkeypatch, limit):
    def add(content):
        async def chunks():
            yield content

        return asyncio.run(uploads.Store(tmp_path).add(chunks()))

    monkeypatch.setattr(uploads, *limit)
    files, first, second = uploads.Files(tmp_path), add(b"one"), add(b"two")
    for seconds, name in enumerate([first, second]):
        os.utime(tmp_path / name, (seconds, seconds))
    assert files[first].read_bytes() == b"one"
    assert {first, add(b"new")} == set(files)


@pytest.mark.parametrize("body", [b"", b"[]", b"\xff", b"[" * 100_000], ids=lambda body: body[:2])
def test_a_body_that_is_no_json_object_is_refused(server, body):
    assert ask(server, "POST", "/do/quick", body).status == 400


def test_progress_comes_before_one_reply(server):
    *progress, last = map(json.loads, do(server, "count").body.splitlines())
    assert progress == [{"progress": [1, 2]}, {"progress": [2, 2]}]
    assert list(last) == ["reply"]


def test_a_download_is_a_file_whatever_its_name(server):
    response = do(server, "download", name='é"\r\n.csv')
    assert response.body == b"item\nrye\n"
    assert response.head["Content-Disposition"] == (
        "attachment; filename=\"____.csv\"; filename*=UTF-8''%C3%A9%22%0D%0A.csv"
    )


@pytest.mark.parametrize("action", ["fail", "nan"])
def test_a_fault_shows_its_traceback_only_in_the_terminal(server, action):
    [problem] = reply(server, action)["problems"]
    assert problem["message"].startswith("Something went wrong")
    assert "Traceback" in server.errors.read_text()


def test_a_worker_that_dies_is_reported_and_replaced(server):
    for _ in range(3):
        assert "stopped unexpectedly" in reply(server, "die")["problems"][0]["message"]
    idle = psutil.Process(reply(server, "quick")["pid"])
    idle.kill()
    assert eventually(lambda: not idle.is_running())
    assert reply(server, "quick")["pid"] != idle.pid


def test_workers_that_cannot_start_are_reported(start):
    with start(actions="no_such_module") as server:
        for _ in range(3):
            assert "could not start" in reply(server, "quick")["problems"][0]["message"]


def test_long_work_blocks_no_edit_and_is_killed_when_abandoned(server):
    with holding(server) as first, holding(server) as second:
        assert reply(server, "quick")["pid"] not in (first.pid, second.pid)
    assert eventually(lambda: ended(first) and ended(second))
    assert "pid" in reply(server, "quick")


def test_short_work_is_left_to_finish(start, tmp_path):
    with start("pool.SHORT = 600") as server:
        with holding(server, until=str(tmp_path / "go")) as worker:
            pass
        with holding(server):  # takes the other worker
            (tmp_path / "go").touch()
            assert reply(server, "quick")["pid"] == worker.pid


@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 0), ("SIGHUP", 0)])
def test_a_signal_ends_it_amid_work_and_leaves_nothing(start_app, tmp_path, name, code):
    script = (
        "from fuzzy_newsvendor.cli.main import main; "
        "from fuzzy_newsvendor_app.server.serving import serve; "
        "import signal; signal.signal(signal.SIGHUP, signal.SIG_DFL); "
        "serve.__kwdefaults__['actions'] = 'slow_actions'; raise SystemExit(main())"
    )
    words = ["-c", script, "app", "--port", "0", "--no-browser"]
    path = str(Path(__file__).parent / "stand_in")
    with start_app(tmp_path, words, PYTHONPATH=path) as server, connect(server) as stalled:
        stalled.request("POST", "/files", b"half", OURS | {"Content-Length": "8"})
        with holding(server):
            children = psutil.Process(server.process.pid).children(recursive=True)
            server.process.send_signal(getattr(signal, name))
            assert server.process.wait(30) == code
    assert all(map(ended, children))
    assert list(server.temporary.iterdir()) == []
    assert server.errors.read_text() == "interrupted\n" * (name == "SIGINT")


def test_workers_end_with_a_server_that_is_killed(start):
    with start() as server, holding(server) as worker:
        server.process.kill()
        assert eventually(lambda: ended(worker))


def test_a_port_that_cannot_be_used_is_explained(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        code, _, err = cli("app", "--port", port, "--no-browser")
    assert code == 2
    assert f"port {port} is taken. If the app is running already, open http" in err
    assert "there is no port 70000" in cli("app", "--port", 70000, "--no-browser")[2]


def test_other_commands_do_not_import_the_server():
    code = "import sys, fuzzy_newsvendor_app.plugin; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"asyncio", "jinja2", "numpy", "starlette", "uvicorn"}.isdisjoint(loaded)
