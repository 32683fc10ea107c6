"""The registry is built once, whoever asks first."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.registry.catalogue import NO_PLUGINS, Registry, registry


@pytest.fixture(autouse=True)
def with_plugins(monkeypatch, fresh_registry):
    monkeypatch.delenv(NO_PLUGINS, raising=False)


def test_two_threads_share_one_registry(monkeypatch):
    loads, second_load = [], threading.Event()

    def load(parts):
        loads.append(parts)
        if len(loads) > 1:
            second_load.set()
        second_load.wait(0.2)  # the other thread's chance to get in

    monkeypatch.setattr(Registry, "load_installed", load)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: registry(), range(2))
    assert loads == [first] == [second]


def test_a_plugin_may_register_as_it_is_imported(monkeypatch):
    monkeypatch.setattr(Registry, "load_installed", lambda _: fn.register("rule", "mine", abs))
    assert registry().find("rule", "mine").part is abs


def test_an_interrupted_load_starts_again(monkeypatch):
    def interrupted(parts):
        raise KeyboardInterrupt

    monkeypatch.setattr(Registry, "load_installed", interrupted)
    with pytest.raises(KeyboardInterrupt):
        registry()
    loads = []
    monkeypatch.setattr(Registry, "load_installed", lambda parts: loads.append(parts))
    assert [registry()] == loads
