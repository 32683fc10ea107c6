import json
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.analysis.experiment.instances import FAMILIES
from fuzzy_newsvendor.analysis.scoring import SCORING_SEED
from fuzzy_newsvendor.files.experiment_file import read_experiment
from fuzzy_newsvendor.registry.catalogue import NO_PLUGINS
from tests.cases import ROOT, three

QUICK = {"seeds": 2, "evaluations": 60}
DESIGN = """
seeds = 10
evaluations = 300
optimizers = { usual = "ga", small = { optimizer = "ga", options = { ga.population = 8 } } }
[[instances]]
family = ["plain", "packs"]
size = 5
"""


@dataclass(frozen=True)
class Fragile:
    """Fails with seed 1, and otherwise orders nothing."""

    how: str

    def optimize(self, search):
        if search.objective.seed == 1:
            {"raise": lambda _: 1 / 0, "exit": sys.exit, "die": os._exit}[self.how](3)
        return search.rules.anchor


def timeless(rows):
    return [{key: one for key, one in row.items() if key != "seconds"} for row in rows]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_is_seeded_and_its_budget_binds(family):
    first, again, other = (fn.generate_instance(family, 6, seed) for seed in (1, 1, 2))
    assert list(first.problem.items) == list(again.problem.items) != list(other.problem.items)
    plan = fn.solve(first.problem, evaluations=150, **first.settings)
    assert (plan.status == "optimal") == (family in ("plain", "packs", "suppliers"))
    assert plan.spend > 0.8 * first.problem.budget


def test_a_missing_plugin_is_named(monkeypatch, fresh_registry):
    monkeypatch.setenv(NO_PLUGINS, "1")
    with pytest.raises(fn.InputError, match="needs the plugin fuzzy-newsvendor-substitution"):
        fn.generate_instance("substitution")


def test_a_row_is_the_run_of_solve_and_says_how_to_repeat_it():
    rivals = {"ga": {"options": {"ga.population": 8}}, "own": fn.GeneticAlgorithm(elite=2)}
    rows = fn.experiment({"three": three()}, rivals, **QUICK).rows()
    assert [(row["optimizer"], row["seed"]) for row in rows] == [
        (label, seed) for label in rivals for seed in (0, 1)
    ]
    for row in rows:
        options = json.loads(row["options"])
        plan = fn.solve(three(), optimizer="ga", options=options, seed=row["seed"], evaluations=60)
        assert (row["score"], row["reference"]) == (plan.objective, approx(325.4033))
        assert plan.to_dict()["options"] == options
        assert plan.to_dict()["versions"].items() < json.loads(row["versions"]).items()


def test_a_saved_plan_has_the_version_of_a_plugin_that_it_used():
    versions = fn.solve(three(), optimizer="bee-colony", evaluations=50).to_dict()["versions"]
    assert list(versions) == ["fuzzy-newsvendor", "python", "numpy", "fuzzy-newsvendor-bee-colony"]


def test_sampling_noise_is_not_counted_as_spread():
    class Fixed:
        def optimize(self, search):
            return search.repair(search.rules.anchor[None] + 150)[0]

    problem = fn.generate_instance("substitution", 4).problem
    sampled = {"conjunction": "product", "estimator": "simulation"}
    standing = fn.compare(problem, [Fixed()], seeds=3, **sampled)[0]
    assert len({plan.objective for plan in standing.plans}) == 3
    common = fn.evaluate(problem, standing.plans[0], seed=SCORING_SEED, **sampled).expected_profit
    assert standing.best == standing.worst == common
    rows = fn.experiment([problem], [Fixed()], seeds=3, workers=0, **sampled).rows()
    assert {row["score"] for row in rows} == {common}


@pytest.mark.parametrize("workers", [None, 2])
def test_a_crash_costs_only_its_row(workers):
    rivals = {how: Fragile(how) for how in ("raise", "exit", "die")}
    result = fn.experiment([three()], rivals, seeds=3, workers=workers)
    errors = ["ZeroDivisionError: division by zero", "SystemExit: 3", "the run killed its worker"]
    assert [row["error"] for row in result.rows()] == [
        one for error in errors for one in (None, error, None)
    ]
    assert "Failed runs rank last: 3" in str(result)


def test_an_instance_that_an_optimizer_cannot_serve_fails_its_rows():
    instances = [fn.generate_instance(family, 3) for family in ("plain", "substitution")]
    served, failed = fn.experiment(instances, ["exact"], seeds=1).rows()
    assert (served["gap"], failed["gap"], failed["status"]) == (0, None, "failed")
    assert "'exact' cannot be used" in failed["error"]


def test_an_optimizer_that_cannot_travel_runs_here():
    optimizer = fn.GeneticAlgorithm(configure=lambda *_, lock=threading.Lock(): None)  # noqa: B008
    assert fn.experiment([three()], [optimizer], **QUICK).rows()[0]["error"] is None


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_a_stopped_experiment_resumes_to_the_same_rows(stop, tmp_path, cli):
    design, kept = tmp_path / "race.toml", tmp_path / "race.rows.jsonl"
    design.write_text(DESIGN)
    words = [sys.executable, "-m", "fuzzy_newsvendor", "experiment", design, "--workers", "2"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (kept.exists() and kept.read_text().count("\n") > 4):
            time.sleep(0.002)
        process.send_signal(getattr(signal, stop))
        said = process.communicate()[1]
    if stop == "SIGINT":
        assert (process.returncode, said.count("\n"), "resumes" in said) == (130, 2, True)
    before = kept.read_bytes()
    assert 4 < before.count(b"\n") < 43
    code, out, _ = cli("experiment", design, "--json")
    unbroken = fn.experiment(design).to_dict()["runs"]
    assert (code, timeless(json.loads(out)["runs"])) == (0, timeless(unbroken))
    assert kept.read_bytes().startswith(before)
    assert kept.read_bytes().count(b"\n") == 43


@pytest.mark.parametrize("keep", [0, 9, 200, -200, -1])
def test_a_torn_line_is_run_again(keep, tmp_path):
    kept = tmp_path / "rows"
    whole = fn.experiment([three()], ["ga"], checkpoint=kept, workers=0, **QUICK)
    kept.write_bytes(kept.read_bytes()[:keep])
    resumed = fn.experiment([three()], ["ga"], checkpoint=kept, workers=0, **QUICK)
    assert timeless(resumed.rows()) == timeless(whole.rows())
    assert len(list(map(json.loads, kept.read_text().splitlines()))) == 4


def test_only_what_is_new_is_run(tmp_path):
    def counted(optimizers, **settings):
        seen = []
        settings |= {"checkpoint": tmp_path / "rows", "evaluations": 60, "workers": 0}
        fn.experiment([three()], optimizers, progress=lambda *now: seen.append(now), **settings)
        return seen

    assert counted(["ga"], seeds=2) == [(1, 2), (2, 2)]
    assert counted(["ga"], seeds=3) == [(3, 3)]
    assert counted([Fragile("raise"), "ga"], seeds=2) == [(3, 4), (4, 4)]
    assert counted([Fragile("raise"), "ga"], seeds=2) == []
    assert counted([Fragile("raise"), "ga"], seeds=2, retry=True) == [(4, 4)]


@pytest.mark.parametrize(
    "change",
    [
        {"instances": {"other": three()}},
        {"instances": [fn.Problem(three().items, 301)]},
        {"optimizers": ["exact"]},
        {"options": {"ga.population": 9}},
        {"evaluations": 61},
        {"policy": "assured-profit", "credibility": 0.8},
        {"conjunction": "product"},
    ],
)
def test_another_experiments_file_is_refused_and_left_alone(change, tmp_path):
    kept = tmp_path / "rows"
    design = {"instances": [three()], "optimizers": ["ga"], "checkpoint": kept, **QUICK}
    fn.experiment(**design, workers=0)
    kept.write_bytes(before := kept.read_bytes() + b'{"torn')
    with pytest.raises(fn.InputError, match="another experiment's"):
        fn.experiment(**design | change)
    assert kept.read_bytes() == before


@pytest.mark.parametrize("content", ["item,price\n", "no newline"])
def test_any_other_file_is_refused_and_left_alone(content, tmp_path):
    (kept := tmp_path / "rows").write_text(content)
    with pytest.raises(fn.InputError, match="not an experiment's checkpoint"):
        fn.experiment([three()], ["ga"], checkpoint=kept)
    assert kept.read_text() == content


def test_rows_of_other_versions_are_told_of_and_a_damaged_one_is_named(tmp_path):
    kept = tmp_path / "rows"
    design = {"instances": [three()], "optimizers": ["ga"], "checkpoint": kept, **QUICK}
    fn.experiment(**design, workers=0)
    kept.write_text(kept.read_text().replace('"numpy": "', '"numpy": "0.'))
    with pytest.warns(fn.NewsvendorWarning, match="other versions: numpy 0."):
        fn.experiment(**design)
    kept.write_text(kept.read_text() + "{}\n")
    with pytest.raises(fn.InputError, match="line 5"):
        fn.experiment(**design)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds", "seed", "unknown key 'seed'. Did you mean 'seeds'"),
        ("size", "sise", "[[instances]] 1: unknown key 'sise'"),
        ("options", "policy", "[optimizers.small]: unknown key 'policy'"),
        ("ga.population", "ga.populaton", "Did you mean 'ga.population'"),
        ("= 8", "= 1", "the optimizer 'small': ga.population is 1"),
        ('usual = "ga"', 'usual = "gaa"', "unknown optimizer 'gaa'"),
        ("packs", "pack", "unknown family 'pack'"),
        ("packs", "plain", "2 instances are called 'plain-5-0'"),
        ("300", '"many"', "evaluations is 'many'. Give a whole number"),
        ("10", "[1, 1]", "each only once"),
        ("= 5", "=", "not TOML"),
    ],
)
def test_a_mistake_in_the_file_is_named_before_any_run(old, new, message, tmp_path, cli):
    (design := tmp_path / "race.toml").write_text(DESIGN.replace(old, new))
    code, _, err = cli("experiment", design)
    assert (code, list(tmp_path.iterdir())) == (2, [design])
    assert message in err


def test_the_command_reads_tables_beside_its_file_and_saves_all(tmp_path, cli):
    (tmp_path / "shop.csv").write_bytes((ROOT / "examples" / "bakery.csv").read_bytes())
    (design := tmp_path / "race.toml").write_text(
        'evaluations = 50\n[optimizers.ga]\n[optimizers."$a_|b"]\noptimizer = "exact"\n'
        '[[instances]]\nitems = "shop.csv"\nbudget = 500\nlimits = { units = 200 }\n'
    )
    saved = [
        "--tables",
        tmp_path / "t",
        "--plot",
        tmp_path / "p.png",
        "--output",
        tmp_path / "r.csv",
    ]
    code, out, err = cli("experiment", design, "--seeds", 1, *saved)
    assert (code, err, "the proven optimum on 1" in out) == (0, "", True)
    problem = fn.Problem(fn.read_items(tmp_path / "shop.csv"), 500, limits={"units": 200})
    assert f"{fn.solve(problem).objective:,.7g}" in (tmp_path / "t" / "gaps.md").read_text()
    assert len(list((tmp_path / "t").iterdir())) == 15
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 3
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    kept = tmp_path / "kept.json"
    for flags in (["--output", tmp_path / "shop.csv"], ["--output", kept, "--checkpoint", kept]):
        assert "the experiment reads it" in cli("experiment", design, *flags)[2]


def test_the_plot_draws_the_profile():
    result = fn.experiment([three()], ["exact", "ga"], workers=0, **QUICK)
    lines = fn.plots.performance_profile(result).lines
    assert [line.get_ydata().tolist() for line in lines] == [[1, 1, 1], [0, 1, 1]]
    assert lines[1].get_xdata()[1] == result.gaps[0, 1]


def test_the_example_is_sound():
    design = read_experiment(ROOT / "examples" / "experiment.toml")
    instances = design["instances"]
    assert (len(instances), {one.family for one in instances}) == (30, set(FAMILIES))
    result = fn.experiment(instances[:1], design["optimizers"], workers=0, **QUICK)
    assert [row["error"] for row in result.rows()] == [None] * 6


def test_on_dask_too():
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    design = [three()], {"ga": "ga", "die": Fragile("die")}
    with (
        LocalCluster(n_workers=1, scheduler_kwargs={"allowed_failures": 0}, **local) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        there = fn.experiment(*design, scheduler=client, **QUICK)
    assert timeless(there.rows()) == timeless(fn.experiment(*design, **QUICK).rows())
