import multiprocessing
import pickle
import random

import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import paper, three

BEST = 325.4033


def evolve(toolbox, how="plus", generations=25):
    people, fame = toolbox.population(n=30), tools.HallOfFame(1)
    stats = tools.Statistics(lambda one: one.fitness.values)
    stats.register("max", np.max)
    run = {"ngen": generations, "stats": stats, "halloffame": fame, "verbose": False}
    if how == "simple":
        people, log = algorithms.eaSimple(people, toolbox, 0.6, 0.3, **run)
    else:
        loop = algorithms.eaMuPlusLambda if how == "plus" else algorithms.eaMuCommaLambda
        people, log = loop(people, toolbox, 30, 60, 0.6, 0.3, **run)
    return people, fame[0], log


@pytest.fixture(autouse=True)
def _leave_the_global_generators():
    with fn.deap_toolbox(three()).seeded(0):
        yield


@pytest.mark.parametrize(
    ("how", "seed"), [*(("plus", seed) for seed in range(5)), ("simple", 0), ("comma", 0)]
)
def test_deaps_algorithms_end_within_a_hundredth_of_the_optimum(how, seed):
    names, toolbox = set(vars(creator)), fn.deap_toolbox(three(), seed=seed)
    _, best, log = evolve(toolbox, how)
    plan = toolbox.plan(best)
    assert 0.99 * BEST < plan.objective < BEST + 1e-3
    assert plan.objective == best.fitness.values[0] >= max(log.select("max"))
    assert (plan.status, plan.optimizer) == ("feasible", "deap")
    assert plan.evaluations == sum(log.select("nevals"))
    assert plan.quantities.tolist() == best
    assert type(toolbox) is base.Toolbox
    assert set(vars(creator)) == names


def test_a_seed_repeats_a_run_and_without_one_the_users_own_does():
    def run(**seed):
        return evolve(fn.deap_toolbox(three(), **seed), "simple", 3)[0]

    assert run(seed=1) == run(seed=1) != run(seed=2)
    random.seed(1)
    assert run() == run(seed=1)


def supplied():
    items = [
        fn.Item("a", 9, 4, fn.Triangular(20, 50, 90), pack_size=6, supplier="mill"),
        fn.Item("b", 7, 3, fn.Triangular(10, 30, 60), pack_size=4, supplier="mill"),
        fn.Item("c", 5, 2, fn.Triangular(10, 30, 60), max_order=0),
    ]
    return fn.Problem(items, 200, suppliers=[fn.Supplier("mill", delivery_cost=9, min_spend=120)])


@pytest.mark.parametrize("decorated", [True, False])
@pytest.mark.parametrize("bounded", [True, False])
def test_deaps_operators_end_in_a_plan_that_obeys_every_rule(decorated, bounded):
    problem = supplied()
    toolbox = fn.deap_toolbox(problem, seed=3)
    if bounded:
        toolbox.register("mate", tools.cxTwoPoint)
        within = {"low": toolbox.low, "up": toolbox.up}
        toolbox.register("mutate", tools.mutPolynomialBounded, eta=2.5, indpb=0.5, **within)
    else:
        toolbox.register("mate", tools.cxBlend, alpha=0.5)
        toolbox.register(
            "mutate", tools.mutGaussian, mu=0, sigma=0.2 if decorated else 8, indpb=0.5
        )
    for name in ("mate", "mutate") if decorated else ():
        toolbox.decorate(name, toolbox.normalised, toolbox.resized)
    people, best, _ = evolve(toolbox, generations=6)
    a, b, c = toolbox.plan(best).quantities
    assert (a % 6, b % 4, c, 120 <= 4 * a + 3 * b <= 191) == (0, 0, 0, True)
    assert toolbox.plan(best).objective == approx(fn.solve(problem).objective, rel=0.02)
    assert not decorated or fn.open_search(problem).allows(people).all()


def test_the_three_mechanisms():
    toolbox, seen = fn.deap_toolbox(three(), seed=0), []
    assert sorted(np.flatnonzero(one).tolist() for one in toolbox.null_individuals(5)) == [
        [0],
        [1],
        [2],
    ]
    one = toolbox.individual()
    one[:] = [100, 20, 55]  # it costs 600, twice the budget
    assert toolbox.resize(toolbox.clone(one))[0] == approx([50, 10, 27.5])
    toolbox.normalised(lambda genes: (seen.extend(genes) or genes,))(one)
    assert seen == approx([100 / 75, 20 / 16.25, 55 / 30])
    assert one == approx([100, 20, 55])


def test_each_mechanism_can_be_switched_off():
    off = dict.fromkeys(["resizing", "null_seeding", "normalisation"], False)
    toolbox = fn.deap_toolbox(three(), seed=0, **off)
    assert np.all(toolbox.population(n=9))
    assert toolbox.evaluate([100, 20, 55]) == (-np.inf,)
    assert toolbox.plan(evolve(toolbox, generations=8)[1]).objective > 0.9 * BEST


def test_a_clone_shares_nothing():
    toolbox = fn.deap_toolbox(three(), seed=0)
    one = toolbox.individual()
    one.fitness.values, one.strategy = toolbox.evaluate(one), [1.0]
    twin = toolbox.clone(one)
    assert (twin, twin.fitness, twin.strategy) == (one, one.fitness, one.strategy)
    del twin.fitness.values, twin.strategy[0], twin[0]
    assert (one.fitness.valid, one.strategy, len(one)) == (True, [1.0], 3)


def test_a_pool_and_a_pickled_toolbox_give_the_same_run():
    def toolbox():
        return fn.deap_toolbox(paper("normal"), seed=5)

    alone = evolve(toolbox(), "simple", 2)[0]
    assert evolve(pickle.loads(pickle.dumps(toolbox())), "simple", 2)[0] == alone
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pooled = toolbox()
        pooled.register("map", pool.map)
        assert evolve(pooled, "simple", 2)[0] == alone


def test_map_batches_but_never_skips_a_decorator():
    batches = []

    class Counting:
        def score(self, profit):
            batches.append(len(profit.orders))
            return profit.expected()

    toolbox = fn.deap_toolbox(three(), seed=0, policy=Counting())
    people = toolbox.population(n=8)
    batches.clear()
    assert len(toolbox.map(toolbox.evaluate, people)) == 8
    assert batches == [8]
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda _: False, -7))
    assert toolbox.map(toolbox.evaluate, people) == [(-7,)] * 8


def test_bad_input_is_explained():
    toolbox = fn.deap_toolbox(three(rules={"never": lambda orders: 1 + orders[:, 0]}))
    with pytest.raises(fn.InputError, match="never"):
        toolbox.plan(toolbox.individual())
    with pytest.raises(fn.InputError, match="3 finite quantities"):
        toolbox.plan(toolbox.population(n=3))
    with pytest.raises(fn.InputError, match="workers"):
        fn.deap_toolbox(three(), workers=2)
