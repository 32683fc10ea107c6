"""Our GA against pymoo's algorithms, with the same repair, seeding and objective."""

import numpy as np

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, duration
from tests.cases import paper

PEERS = ["pymoo-ga", "pymoo-de", "pymoo-pso"]


def listed(gaps, peers=PEERS, form=".1e"):
    pairs = zip(peers, gaps, strict=True)
    return ", ".join(f"{name[6:].upper()} {gap:{form}}" for name, gap in pairs)


def equal_evaluations():
    fn.compare(paper("normal"), ["ga", *PEERS], seeds=1, evaluations=100)  # imports
    ours, *peers = fn.compare(paper("normal"), ["ga", *PEERS], seeds=10, evaluations=5000).standings
    share = ours.seconds / peers[0].seconds
    yield Row(
        f"`ga`, 5,000 evaluations, the normal case ({duration(ours.seconds)})",
        f"pymoo's gaps: {listed([peer.gap for peer in peers])}",
        f"gap {ours.gap:.1e}, in {share:.2f} of its GA's time",
    )


def equal_time():
    """Under mean nothing is proven, so gaps are to the best order that any run finds."""
    races = {
        "200 items": (Shop.make(200, seed=100).problem(), {"time_limit": 2}),
        "the normal case under `mean`": (paper("normal"), {"conjunction": "mean", "time_limit": 2}),
        "17 made-up items under `mean`": (
            Shop.make(17, seed=100).problem(),
            {"conjunction": "mean", "time_limit": 2},
        ),
    }
    for name, (problem, settings) in races.items():
        result = fn.compare(problem, ["ga", *PEERS], seeds=5, evaluations=10**9, **settings)
        best = result.optimum or max(one.best for one in result.standings)
        ours, *peers = (1 - one.median / best for one in result.standings)
        yield Row(f"`ga`, {name}, 2 s", f"pymoo's gaps: {listed(peers)}", f"gap {ours:.1e}")


def substitution():
    """Median gaps to the best order that any run found on the same instance.

    Only `auto` starts from a simpler model's order, and it does so on its own clock. The optimizers
    take turns, so that noise hits all alike. `ga` was tuned on the instances of seeds 0 to 2.
    It alone reads the items' returns on cost, and asks the market for their partners.
    """
    peers = [*PEERS, "pymoo-cmaes"]
    names = ["ga", "auto", *peers]

    def profit(problem, name, **settings):
        return fn.solve(problem, optimizer=name, **settings).objective

    for name in names:  # imports
        profit(fn.generate_instance("substitution", 5).problem, name, evaluations=100)
    for size, seconds in (20, 0.5), (200, 1.5):
        gaps = []
        for instance in range(100, 105):
            problem = fn.generate_instance("substitution", size, instance).problem
            found = [
                [profit(problem, name, seed=seed, time_limit=seconds) for name in names]
                for seed in range(2)
            ]
            gaps.extend(1 - np.array(found) / np.max(found))
        ours, automatic, *theirs = np.median(gaps, axis=0)
        work = f"substitution, {size} items, {seconds:g} s"
        beside = f"pymoo's gaps: {listed(theirs, peers, '.2%')}"
        yield Row(f"`ga`, {work}", beside, f"gap {ours:.2%}")
        yield Row(f"`auto`, {work}", "the same runs", f"gap {automatic:.2%}")


BENCHMARKS = [equal_evaluations, equal_time, substitution]
