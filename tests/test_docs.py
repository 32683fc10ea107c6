"""Runs the manual, a page at a time, in a scratch folder that has the examples.

A ``csv NAME`` or ``toml NAME`` block is written to that file, ``python`` blocks share a namespace,
``sh`` commands must succeed, and ``console`` commands must print what is shown. UPDATE_DOCS=1
rewrites that output.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import types
from pathlib import Path

import pytest

from tests.cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```$", re.M | re.S)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("scratch", "fresh_registry")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_and_shows_real_output(page, cli, capsys, monkeypatch):
    script = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)

    def command(line):
        program, *words = shlex.split(line)
        if program == "cat":
            return 0, Path(*words).read_text(), ""
        assert program == "fuzzy-newsvendor"
        capsys.readouterr()
        return cli(*words)

    def run(block):
        kind, name, body = block.groups()
        if kind in ("csv", "toml") and name:
            Path(name).write_text(body, encoding="utf-8")
        elif kind == "python":
            exec(compile(body, page.name, "exec"), vars(script))
        elif kind == "sh":
            for line in body.splitlines():
                code, _, err = command(line)
                assert (code, "warning" in err) == (0, False), f"{line}\n{err}"
        elif kind == "console":
            lines = re.findall(r"^\$ (.*)", body, re.M)
            shown = "\n".join(f"$ {line}\n" + "".join(command(line)[:0:-1]) for line in lines)
            return f"```console\n{shown}```"
        return block[0]

    text = page.read_text(encoding="utf-8")
    fresh = BLOCK.sub(run, text)
    if os.environ.get("UPDATE_DOCS"):
        page.write_text(text := fresh, encoding="utf-8")
    assert fresh == text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r'(?:\]\(|src=")([\w./-]*)#?([\w-]*)[)"]', page.read_text("utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub("[,?']", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_reproduction_makes_every_table(tmp_path):
    words = [ROOT / "examples" / "reproduce_paper.py", "--quick", "--workers", "2"]
    out = subprocess.check_output([sys.executable, *words], cwd=tmp_path, text=True)
    numbers = re.findall(r"\d+", " ".join(re.findall(r"### Tables? (.*):", out)))
    assert sorted(map(int, numbers)) == [2, 4, 6, 7, 8, 9, 10, 13, 14, 15, 16]
    assert "| Proven best (`exact`) | 2403.8 | 2931.8 |" in out
    assert (tmp_path / "estimator-error.png").exists()
