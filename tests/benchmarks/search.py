"""Our GA against pymoo's GA, DE and PSO, with the same repair, seeding and objective."""

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, duration
from tests.cases import paper

PEERS = ["pymoo-ga", "pymoo-de", "pymoo-pso"]


def listed(gaps):
    return ", ".join(f"{name[6:].upper()} {gap:.1e}" for name, gap in zip(PEERS, gaps, strict=True))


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


BENCHMARKS = [equal_evaluations, equal_time]
