"""The ways in: ``solve``, ``evaluate`` and ``open_search``."""

import time
from typing import Any

from fuzzy_newsvendor.model.orders import Order, quantities_of
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.solving.evaluation import Evaluation
from fuzzy_newsvendor.solving.execute import execute
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.run import prepare
from fuzzy_newsvendor.solving.settings import Settings, takes_settings

_OF_A_PROCESS = ("callback", "workers", "scheduler", "checkpoint")
_OF_A_SEARCH = ("policy", "optimizer", "evaluations", "time_limit", "gap", *_OF_A_PROCESS)


@takes_settings()
def solve(problem: Problem, **settings: Any) -> Plan:
    """Find the best order, and prove it where the model allows.

    Raises ``InputError`` for bad input or rules that no order meets, ``PluginError`` for a part
    that breaks its contract, and ``Interrupted``, with the best plan so far, on Ctrl-C.

    Parameters
    ----------
    problem
        The items, the budget and the other rules.
    policy, target, credibility
        What to maximise: "expected-profit", the "credibility" of earning ``target``, or the
        "assured-profit" at a ``credibility``, among others.
    optimizer, evaluations, time_limit, seed
        By default the exact optimizer where it serves, and otherwise a seeded search, which stops
        after so many orders or seconds. The plan's ``status`` says whether it is proven.
    gap
        Stop once the order is proven this close to the best: a share, or text such as "0.01%".
    settings
        A ``Settings``, which the keywords change. Its help explains every keyword.

    >>> from fuzzy_newsvendor import Item, Triangular
    >>> plan = solve(Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))]))
    >>> round(plan.order["bread"], 6), round(plan.objective, 6), plan.status
    (24.0, 97.0, 'optimal')
    """
    started, given = time.perf_counter(), Settings.of(settings)
    return execute(prepare(problem, given), given, started)


@takes_settings(
    "target", "credibility", "estimator", "conjunction", "mapping", "options", "seed", "correlation"
)
def evaluate(problem: Problem, order: Order | Evaluation, **settings: Any) -> Evaluation:
    """What an order should earn. It is a plan, quantities by name, or one for each item in turn.

    ``Settings`` explains the keywords. An order that breaks a rule is priced all the same, and
    the ``notes`` name the rule.

    >>> from fuzzy_newsvendor import Item, Triangular
    >>> problem = Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))])
    >>> round(evaluate(problem, {"bread": 15}).credibility(90), 6)
    0.75
    """
    run = prepare(problem, Settings.of(settings, without=_OF_A_SEARCH), search=False)
    given = order.order if isinstance(order, Evaluation) else order
    return Evaluation(run, quantities_of(given, problem.items))


def open_search(problem: Problem, **settings: Any) -> Search:
    """What an optimizer sees, for a loop of your own. ``Settings`` explains the keywords.

    >>> from fuzzy_newsvendor import Item, Triangular
    >>> problem = Problem([Item("bread", 10, 4, Triangular(10, 20, 40))])
    >>> search = open_search(problem, evaluations=50)
    >>> while not search.stopped:
    ...     fitness = search.evaluate(search.repair(search.random_orders(10)))
    >>> search.evaluations, search.best_order.shape
    (50, (1,))
    """
    return prepare(problem, Settings.of(settings, without=_OF_A_PROCESS)).search()
