import sys
import textwrap
from dataclasses import dataclass

import numpy as np
import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.registry.catalogue import NO_PLUGINS, Registry
from tests.cases import THREE, one, three
from tests.test_contracts import estimator, part

pytestmark = pytest.mark.usefixtures("fresh_registry")

PLUGIN = """
import fuzzy_newsvendor as fn
from fuzzy_newsvendor.registry.catalogue import Registry

class Idle:
    def optimize(self, search):
        return {result}

@fn.hookimpl
def {hook}(register):
    register("{name}", Idle)
"""


def plugin(name="idle", hook="register_optimizers", result="search.lower"):
    return PLUGIN.format(name=name, hook=hook, result=result)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays out a package with an entry point, as pip would."""
    modules = []

    def lay_out(package, code):
        info = tmp_path / f"{package}-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[fuzzy_newsvendor]\nsame = {package}\n")
        (tmp_path / f"{package}.py").write_text(textwrap.dedent(code))
        modules.append(package)
        monkeypatch.syspath_prepend(tmp_path)

    yield lay_out
    for module in modules:
        sys.modules.pop(module, None)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("import no_such_module", "no_such_module"),
        ("raise SystemExit(1)", "SystemExit"),
        (plugin("other", hook="register_optimisers"), "Did you mean 'register_optimizers'"),
        (plugin("Not A Name"), "cannot name"),
        ("", "no hook"),
    ],
)
def test_a_bad_plugin_gives_one_warning_and_harms_no_other(install, cli, code, words):
    install("aaa_bad", code)
    install("zzz_good", plugin())
    exit_code, out, err = cli("solve", THREE, "--optimizer", "idle")
    assert (exit_code, err.count("\n")) == (0, 1)
    assert "optimizer: idle" in out
    assert "'aaa_bad'" in err
    assert words in err


def test_a_clash_names_both_owners_and_is_not_settled(install, cli):
    install("first", plugin())
    install("second", plugin())
    code, _, err = cli("solve", THREE, "--optimizer", "idle")
    assert (code, "first:idle or second:idle" in err) == (2, True)
    assert cli("solve", THREE, "--optimizer", "second:idle")[0] == 0


def test_a_plugin_cannot_take_a_built_in_name(install, cli):
    install("usurper", plugin("exact"))
    code, out, err = cli("solve", THREE)
    assert (code, "Status" in out, "not proven" in out) == (0, True, False)
    assert "both fuzzy-newsvendor and usurper" in err


def test_a_plugin_that_crashes_is_named(install, cli):
    install("crashing", plugin(result="1 / 0"))
    code, _, err = cli("solve", THREE, "--optimizer", "idle")
    assert (code, "'crashing' failed: ZeroDivisionError" in err) == (2, True)


def test_the_environment_turns_plugins_off(install, cli, monkeypatch):
    install("noisy", "raise RuntimeError")
    monkeypatch.setenv(NO_PLUGINS, "1")
    _, out, err = cli("plugins")
    assert (err, "bee-colony" in out, "ga.population" in out) == ("", False, True)


def test_a_part_registered_in_process_has_typed_options(cli):
    @dataclass
    class Fixed:
        amount: float = fn.option(1.0, "of each item")

        def optimize(self, search):
            return np.full(search.size, self.amount)

    fn.register("optimizer", "fixed", Fixed)
    assert "fixed.amount=1.0: of each item; a number" in cli("plugins")[1]
    assert fn.solve(one(5), optimizer="fixed", options={"fixed.amount": "2.5"}).order == {
        "only": 2.5
    }
    with pytest.raises(fn.InputError, match=r"Did you mean 'fixed.amount'"):
        fn.solve(one(5), optimizer="fixed", options={"fixed.amont": 2})
    with pytest.raises(fn.PluginError, match=r"'fixed' returned an infeasible order.*budget"):
        fn.solve(three(), optimizer="fixed", options={"fixed.amount": 100})


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"policy": part(object, score=lambda _, p: p.expected() * np.nan)}, "policy"),
        (
            {"conjunction": part(fn.Conjunction, combine=lambda _, g: g[..., 0] * np.nan)},
            "conjunction",
        ),
        ({"estimator": estimator(expected=lambda p: p.range()[0] * np.nan)}, "estimator"),
        (
            {"optimizer": part(object, optimize=lambda _, s: s.evaluate([s.upper * np.nan]))},
            "optimizer",
        ),
    ],
)
def test_a_part_that_yields_nan_is_named(settings, named):
    with pytest.raises(fn.PluginError, match=rf"{named} .*Broken") as caught:
        fn.solve(three(), **settings)
    assert "NaN" in str(caught.value)


def test_a_plugins_forecaster_waits_but_never_takes_a_built_in_name():
    class Plugin:
        @fn.hookimpl
        def register_forecasters(self, register):
            register("weekday", Plugin)
            register("mine", Plugin)

    parts = Registry()
    parts.add_plugin(Plugin(), "theirs")
    with pytest.warns(fn.NewsvendorWarning, match="supplied by both"):
        assert parts.find("forecaster", "mine").owner == "theirs"
    assert parts.find("forecaster", "weekday").owner == "fuzzy-newsvendor"
