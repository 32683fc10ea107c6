"""T-norms from their generators, beside the product."""

from functools import partial

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, duration, race

NAMES = ["lukasiewicz", "hamacher", "yager"]


def t_norms():
    for size, evaluations in ((3, 1000), (30, 200), (300, 100)):
        shop = Shop.make(size)
        problem = shop.problem()  # with no shortage costs, where the product is quickest

        def planned(name, problem=problem, evaluations=evaluations):
            plan = fn.solve(problem, conjunction=name, optimizer="ga", evaluations=evaluations)
            return plan.to_dict()

        contenders = (partial(planned, name) for name in ["product", *NAMES])
        (product, *ours), plans = race(*contenders, rounds=3)
        assert all(plan["expected_profit_error"] > 0 for plan in plans)
        yield Row(
            f"{', '.join(f'`{name}`' for name in NAMES)}: a plan and its error bound, {size} items",
            f"`product` ({duration(product)})",
            f"{', '.join(f'{one / product:.1f}×' for one in ours)} the time",
        )


BENCHMARKS = [t_norms]
