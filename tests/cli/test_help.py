"""``--help`` starts with what most people need, leaves nothing out, and its examples run."""

import re
import shlex
import shutil
from argparse import ArgumentParser
from importlib import import_module

import pytest

from fuzzy_newsvendor.cli.help import EVERYDAY, TABLE, flags_of
from fuzzy_newsvendor.cli.main import COMMANDS, main
from tests.cases import ROOT

DESIGN = """evaluations = 60
[optimizers.ga]
[optimizers.exact]
[[instances]]
family = "plain"
size = 3
"""


@pytest.fixture
def page(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def shown(command):
        with pytest.raises(SystemExit, match="0"):
            main([*command.split(), "--help"])
        return capsys.readouterr().out

    return shown


@pytest.mark.parametrize("command", COMMANDS)
def test_everyday_flags_come_first_and_each_flag_once(page, command):
    parser, text = ArgumentParser(add_help=False), page(command)
    import_module(f"fuzzy_newsvendor.cli.{command}").configure(parser)
    listed = re.findall(r"^  (--[\w-]+)", text, re.MULTILINE)
    assert sorted(listed) == sorted(
        flag for one in parser._actions for flag in one.option_strings[:1]
    )
    everyday = EVERYDAY.get(command, "").split()
    assert listed[: len(everyday)] == everyday
    assert set(listed) <= set(flags_of(parser))
    assert re.match(rf"usage: fuzzy-newsvendor {command} .*\[flags\]\n\n", text)
    assert max(map(len, text.splitlines())) < 80


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_the_examples_run(page, cli, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, source in {"items": "bakery", "sales": "sales", "order": "usual_order"}.items():
        shutil.copy(ROOT / "examples" / f"{source}.csv", f"{name}.csv")
    (tmp_path / "design.toml").write_text(DESIGN)
    examples = re.findall(r"^  fuzzy-newsvendor (.*)", page(command), re.MULTILINE)
    assert examples
    for example in examples:
        code, _, err = cli(*shlex.split(example))
        assert code == 0, err


def test_the_table_that_is_shown_can_be_solved(page, cli, tmp_path):
    assert "\n  ".join(TABLE) in page("")
    (tmp_path / "items.csv").write_text("\n".join(TABLE))
    assert "proven best" in cli("solve", tmp_path / "items.csv")[1]


def test_the_first_page_lists_every_command(page):
    assert set(COMMANDS) <= set(re.findall(r"^  (\w+)  ", page(""), re.MULTILINE))


def test_a_rare_flag_is_suggested_too(cli):
    assert "did you mean --encoding" in cli("solve", "items.csv", "--encodng", "cp1250")[2]
