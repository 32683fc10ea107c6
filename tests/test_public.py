"""What has been released must keep working. Add to ``public.txt``; never take from it."""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys
from argparse import ArgumentParser
from importlib import import_module

from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing
from fuzzy_newsvendor.cli.help import flags_of
from fuzzy_newsvendor.cli.main import COMMANDS
from fuzzy_newsvendor.registry.catalogue import Registry
from fuzzy_newsvendor.registry.hooks import HOOKS
from tests.cases import DATA, ROOT, THREE, three

RELEASED = DATA / "format1"
NOT_BUILT_BY_USERS = {"Plan", "Evaluation", "Search", "Sales", "Optimizer", "Policy", "Forecaster"}


def parameters(thing):
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        return ""
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        return ""
    return f"({', '.join(name for name in inspect.signature(thing).parameters if name != 'self')})"


def surface():
    for module in (fn, fn.plots, testing):
        for name in module.__all__:
            arguments = "" if name in NOT_BUILT_BY_USERS else parameters(getattr(module, name))
            yield f"{module.__name__}.{name}{arguments}"
    yield f"hooks: {' '.join(HOOKS.values())}"
    for entry in Registry().entries():
        yield f"{entry.kind} {entry.name}: {' '.join(entry.options)}".strip()
    for command in COMMANDS:
        parser = ArgumentParser(add_help=False)
        import_module(f"fuzzy_newsvendor.cli.{command}").configure(parser)
        yield f"{command}: {' '.join(sorted(flags_of(parser)))}"


def split(line):
    """A line's subject, and its arguments, options or flags."""
    subject, rest = re.fullmatch(r"([^(:]*)(.*)", line).groups()
    return subject, re.findall(r"[\w-]+", rest)


def additions(found, pinned):
    """What is not pinned yet: a whole signature, or only the new options or flags."""
    known = {}
    for subject, words in map(split, pinned):
        known.setdefault(subject, set()).update(words)
    for line in found:
        subject, words = split(line)
        new = [word for word in words if word not in known.get(subject, ())]
        if subject not in known or (new and "(" in line):
            yield line
        elif new:
            yield f"{subject}: {' '.join(new)}"


def test_names_arguments_hooks_options_and_flags():
    path, found = DATA / "public.txt", list(surface())
    pinned = path.read_text().splitlines()
    if os.environ.get("UPDATE_DOCS"):
        pinned += additions(found, pinned)
        path.write_text("\n".join(pinned) + "\n")
    assert list(additions(found, pinned)) == [], "pin what you add"
    now = dict(map(split, found))
    for subject, words in map(split, pinned):
        assert [word for word in now[subject] if word in words] == words, subject


def test_a_plan_of_format_1_opens_and_keeps_its_keys(cli):
    saved = json.loads((RELEASED / "plan.json").read_text())
    order = fn.read_order(RELEASED / "plan.json")
    assert fn.evaluate(three(), order).expected_profit == approx(saved["expected_profit"])
    assert saved.keys() <= json.loads(cli("solve", THREE, "--budget", 300, "--json")[1]).keys()


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    path = shutil.copy(RELEASED / "checkpoint.json", tmp_path)
    saved = json.loads((RELEASED / "checkpoint.json").read_text())
    options = {key: value for key, value in saved["settings"].items() if key.startswith("ga.")}
    seen = []
    plan = fn.solve(
        three(),
        optimizer="ga",
        options=options,
        evaluations=400,
        checkpoint=path,
        callback=seen.append,
    )
    assert seen[0].evaluations > saved["search"]["evaluations"]
    assert plan.objective >= saved["search"]["best"][1]


def test_a_small_table_is_solved_without_heavy_imports():
    code = "import sys; from fuzzy_newsvendor.cli.main import main; main(); print(*sys.modules)"
    words = ["solve", ROOT / "examples" / "bakery.csv", "--budget", "500", "--integer"]
    loaded = subprocess.check_output([sys.executable, "-c", code, *words], text=True).split()
    assert {"scipy", "matplotlib", "deap", "openpyxl", "multiprocess", "pymoo"}.isdisjoint(loaded)
