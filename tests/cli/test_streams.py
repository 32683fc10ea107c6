"""Output that cannot be written, and names that a terminal would obey."""

import json
import os
import subprocess
import sys

import pytest

from fuzzy_newsvendor.basics.atomic import write_atomically
from fuzzy_newsvendor.basics.summary import Summary

posix = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is full")
NAME = "a\x1b[2J\u202eb\x9b\u2066\x07c"
OBEYED = set("\x1b\u202e\x9b\u2066\x07\r")


@pytest.fixture
def run(tmp_path):
    """Runs the program in a shell, after ``before`` and with ``words`` as typed."""
    rows = "".join(f"item {number},5,2,9\n" for number in range(300))
    (tmp_path / "items.csv").write_text("item,price,cost,demand\n" + rows)

    def program(words, before=""):
        line = f'{before} exec "$0" -m fuzzy_newsvendor {words}'
        done = subprocess.run(
            ["sh", "-c", line, sys.executable], cwd=tmp_path, capture_output=True, text=True
        )
        return done.returncode, done.stdout, done.stderr

    return program


@posix
@pytest.mark.parametrize("where", [">/dev/full", ">&-"])
@pytest.mark.parametrize(
    "words", ["--help", "--version", "plugins", "solve items.csv --output p.csv"]
)
def test_a_full_or_closed_output_gives_one_error_line(run, tmp_path, words, where):
    code, _, err = run(f"{words} {where}")
    assert (code, err.count("\n")) == (2, 1)
    assert err.startswith("error: standard output")
    assert (tmp_path / "p.csv").exists() == ("--output" in words)


@posix
@pytest.mark.parametrize("where", ["2>/dev/full", "2>&-"])
def test_a_warning_that_cannot_be_shown_leaves_the_result_whole(run, tmp_path, where):
    (tmp_path / "items.csv").write_text("item,price,cost,demand,colour\na,5,2,9,red\n")
    code, out, _ = run(f"solve items.csv --json {where}")
    assert (code, json.loads(out)["order"]) == (0, {"a": 9})


@posix
@pytest.mark.parametrize("blocks", [0, 1, 4])
def test_a_full_disk_gives_one_error_line_and_the_plan(run, tmp_path, blocks):
    (tmp_path / "tmp").mkdir()
    code, out, err = run("solve items.csv --output p.xlsx", f"ulimit -f {blocks}; TMPDIR=tmp")
    assert (code, err.count("\n"), "p.xlsx" in err) == (2, 1, True)
    assert "item 299" in out
    assert {path.name for path in tmp_path.rglob("*")} == {"items.csv", "tmp"}


@posix
def test_drafts_of_killed_runs_go_and_others_stay(tmp_path):
    import fcntl

    names = [".p.csv.0123abcd.tmp", ".p.csv.00000000.tmp", ".p.csv.mine.tmp", ".q.csv.0123abcd.tmp"]
    for name in names:
        (tmp_path / name).write_text("half")
    (tmp_path / ".p.csv.11111111.tmp").touch()
    os.utime(tmp_path / ".p.csv.11111111.tmp", (0, 0))
    with (tmp_path / names[1]).open() as being_written:
        fcntl.flock(being_written, fcntl.LOCK_EX)
        write_atomically(tmp_path / "p.csv", "whole")
    assert {path.name for path in tmp_path.iterdir()} == {"p.csv", *names[1:]}


def test_names_never_command_the_terminal(cli, tmp_path):
    path = tmp_path / f"{NAME}.csv" if os.name == "posix" else tmp_path / "items.csv"
    path.write_text(f"item,price,cost,demand,{NAME}\n{NAME},5,2,9,1\n", encoding="utf-8")
    shown = [
        cli("solve", path),
        cli("solve", path, "--json"),
        cli("solve", path, "--limit", f"{NAME}x=1"),
    ]
    assert [code for code, _, _ in shown] == [0, 0, 2]
    assert not OBEYED & set("".join(out + err for _, out, err in shown))
    assert list(json.loads(shown[1][1])["order"]) == [NAME]


def test_facts_and_notes_are_as_safe_as_tables():
    persian = "می\u200cخواهم"  # its joiner is part of the spelling
    text = Summary(["Item"], [[NAME], [persian]], facts=[(NAME, NAME)], notes=[NAME]).text()
    assert not OBEYED & set(text)
    assert persian in text
