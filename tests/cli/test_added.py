"""Commands that plugins add."""

import json
import sys
from types import SimpleNamespace

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.registry.catalogue import registry
from tests.cases import THREE

pytestmark = pytest.mark.usefixtures("fresh_registry")


class Greet:
    """Say hello, 100% politely."""

    def configure(self, parser):
        parser.add_argument("--name", default="shop")

    def run(self, settings):
        if not settings.name:
            raise fn.InputError("the name is empty.", remedy="Give one.")
        print(f"hello {settings.name}")


def install(package, name, command=Greet):
    hook = fn.hookimpl(lambda register: register(name, command))
    plugin = type(sys)(package)
    plugin.register_commands = hook
    registry().add_plugin(plugin, package)


@pytest.mark.parametrize("command", [Greet, Greet()])
def test_it_runs_with_its_own_flags(cli, command):
    install("polite", "greet", command)
    assert cli("greet", "--name", "bakery") == (0, "hello bakery\n", "")


def test_it_is_listed(cli, capsys):
    install("polite", "greet")
    with pytest.raises(SystemExit):
        cli("--help")
    assert "greet say hello, 100 per cent politely" in " ".join(capsys.readouterr().out.split())
    with pytest.raises(SystemExit):
        cli("greet", "--help")
    assert "100 per cent politely" in capsys.readouterr().out
    listed = json.loads(cli("plugins", "--json")[1])["commands"]
    assert ("greet", "polite") in [(one["name"], one["package"]) for one in listed]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["gret"], "'greet'"),
        (["greet", "--nam", "x"], "did you mean --name"),
        (["greet", "--name", ""], "the name is empty. Give one."),
    ],
)
def test_mistakes_are_worded_like_any_other(cli, words, said):
    install("polite", "greet")
    code, _, err = cli(*words)
    assert code == 2
    assert said in err


def test_it_never_takes_the_place_of_ours(cli):
    install("rude", "solve")
    assert "Status" in cli("solve", THREE, "--budget", 300)[1]
    assert cli("rude:solve")[1] == "hello shop\n"


def test_two_of_one_name_are_told_apart(cli):
    install("first", "greet")
    with pytest.warns(fn.NewsvendorWarning, match="both first and second"):
        install("second", "greet")
    assert cli("greet")[0] == 2
    assert cli("second:greet")[1] == "hello shop\n"


def test_a_command_without_its_methods_is_named(cli):
    install("broken", "greet", SimpleNamespace())
    code, _, err = cli("greet")
    assert code == 2
    assert "'greet' of broken needs the methods" in err
