import functools
import random

import numpy as np
import pytest
from deap import tools
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import three


def run(configure=None, evaluations=400, problem=None, **settings):
    ga = fn.GeneticAlgorithm(configure=configure)
    return fn.solve(problem or three(), optimizer=ga, evaluations=evaluations, **settings)


@pytest.mark.parametrize("wraps", [functools.wraps, lambda _: lambda wrapper: wrapper])
@pytest.mark.parametrize("name", ["select", "mate", "mutate", "evaluate"])
def test_a_decorator_sees_individuals(name, wraps):
    seen = []

    def watch(operator):
        @wraps(operator)
        def wrapper(*args, **keywords):
            seen.append(args[0][0] if name == "select" else args[0])
            return operator(*args, **keywords)

        return wrapper

    plan = run(lambda toolbox, _: toolbox.decorate(name, watch, watch))
    assert (plan.objective, plan.evaluations) == (approx(325.4033, rel=0.01), 400)
    assert seen
    assert all(hasattr(one, "fitness") and len(one) == 3 for one in seen)


@pytest.mark.parametrize("name", ["select", "mate", "mutate", "evaluate", "repair"])
def test_a_batched_wrapper_leaves_the_run_as_it_was(name):
    def same(operator):
        return fn.batched(lambda *arrays: operator(*arrays))

    assert run(lambda toolbox, _: toolbox.decorate(name, same)).order == run().order


@pytest.mark.parametrize("name", ["select", "mate", "mutate", "evaluate"])
def test_an_unmarked_wrapper_that_needs_arrays_gets_them(name):
    def on_arrays(operator):
        return lambda first, *rest: operator(first.astype(float), *rest)

    assert run(lambda toolbox, _: toolbox.decorate(name, on_arrays)).order == run().order


@pytest.mark.parametrize(
    ("name", "meant"), [("mutation", "mutate"), ("crossover", "mate"), ("selct", "select")]
)
def test_a_misspelt_operator_is_refused(name, meant):
    def configure(toolbox, search):
        toolbox.register("repair", search.repair)
        toolbox.register(name, tools.cxTwoPoint)

    with pytest.raises(fn.InputError, match=f"Did you mean '{meant}'"):
        run(configure)
    with pytest.raises(fn.InputError, match=name):
        run(lambda toolbox, _: toolbox.decorate(name, print))


def test_a_helper_is_welcome_and_a_missing_operator_is_not():
    def configure(toolbox, _):
        toolbox.register("mutate_gene", random.gauss, sigma=0.1)
        toolbox.register("mutate", lambda one: ([toolbox.mutate_gene(gene) for gene in one],))

    assert run(configure).objective > 320
    with pytest.raises(fn.InputError, match="without 'mate'"):
        run(lambda toolbox, _: toolbox.unregister("mate"))


def forty_loaves(toolbox, _):
    toolbox.register("evaluate", lambda one: (-abs(one[0] - 40),))


def test_an_evaluate_in_deaps_form_decides_the_order():
    plan = run(forty_loaves)
    assert (plan.order["bread"], plan.evaluations) == (approx(40, abs=0.2), 400)
    assert plan.spend <= 300


def test_deaps_penalty_holds_in_the_plan():
    penalty = tools.DeltaPenalty(lambda one: one[0] <= 40, 0)
    plan = run(lambda toolbox, _: toolbox.decorate("evaluate", penalty))
    assert 35 < plan.order["bread"] <= 40


def test_an_unmarked_evaluate_on_arrays_still_works():
    def configure(toolbox, search):
        toolbox.register("evaluate", lambda orders: search.evaluate(orders) + 0)

    assert run(configure).order == run().order


@pytest.mark.parametrize(("name", "wrong"), [("evaluate", lambda _: 1.0), ("mutate", lambda x: x)])
def test_a_forgotten_tuple_is_explained(name, wrong):
    with pytest.raises(fn.PluginError, match="returns a tuple"):
        run(lambda toolbox, _: toolbox.register(name, wrong))


def test_bounds_are_in_the_units_of_genes():
    def configure(toolbox, search):
        assert toolbox.restore(np.array(toolbox.up)) == approx(search.upper)
        within = {"low": toolbox.low, "up": toolbox.up, "eta": 10.5}
        toolbox.register("mate", tools.cxSimulatedBinaryBounded, **within)
        toolbox.register("mutate", tools.mutPolynomialBounded, indpb=0.5, **within)

    assert run(configure, 800).objective == approx(325.4033, rel=0.01)


def noisy(genes):
    return genes + np.random.normal(0, 0.1, np.shape(genes))  # noqa: NPY002


def on_individuals(toolbox, _):
    toolbox.register("mutate", lambda one: (noisy(one),))


def on_batches(toolbox, _):
    toolbox.register("mutate", fn.batched(lambda genes: noisy(genes)))


@pytest.mark.parametrize("configure", [on_individuals, on_batches])
def test_numpys_global_generator_follows_the_seed_and_is_restored(configure):
    before = np.random.get_state()[1:3]  # noqa: NPY002
    first = run(configure)
    np.testing.assert_equal(np.random.get_state()[1:3], before)  # noqa: NPY002
    noisy([0.0])
    assert run(configure).order == first.order != run(configure, seed=1).order


@pytest.mark.parametrize("configure", [None, on_individuals, on_batches, forty_loaves])
def test_a_resumed_run_has_the_same_order_and_logbook(configure, tmp_path):
    run(configure, 205, checkpoint=tmp_path / "c")
    resumed, whole = run(configure, checkpoint=tmp_path / "c"), run(configure)
    assert (resumed.order, resumed.logbook) == (whole.order, whole.logbook)


def test_the_logbook_agrees_with_deaps_statistics_of_the_callbacks_population():
    stats, fame, rows = tools.Statistics(lambda one: one.fitness.values), tools.HallOfFame(1), []
    for name, function in {"avg": np.mean, "std": np.std, "min": np.min, "max": np.max}.items():
        stats.register(name, function)

    def watch(progress):
        _, best, _ = progress
        fame.update(progress.population)
        rows.append(stats.compile(progress.population))
        assert progress.population[0].fitness.values == (best,)

    plan = run(evaluations=104, callback=watch)
    assert isinstance(plan.logbook, tools.Logbook)
    assert plan.logbook.select("gen", "nevals") == ([0, 1, 2, 3, 4, 5], [24] + [16] * 5)
    for name in stats.fields:
        assert plan.logbook.select(name) == approx([row[name] for row in rows])
    assert fame[0] == plan.quantities.tolist()
    assert plan.history[-1].population is fn.solve(three()).logbook is None
