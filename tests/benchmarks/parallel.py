"""Workers against one process, and the memory of a simulation."""

import time
from functools import partial

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, duration, peak_bytes, race
from tests.cases import paper


def workers_on_a_long_run():
    """Two whole runs at once show what this machine's second core is worth just now."""
    settings = {"estimator": "simulation", "evaluations": 5000}
    run = partial(fn.solve, paper("normal"), **settings)
    both = partial(fn.repeat, paper("normal"), 2, workers=fn.Workers(2, eager=True), **settings)
    contenders = [run, partial(run, workers=2), partial(run, workers=fn.Workers(2, "spawn")), both]
    (one, *two, pair), plans = race(*contenders, rounds=3)
    assert plans[0].order == plans[1].order == plans[2].order
    for method, seconds in zip(["forked", "spawned"], two, strict=True):
        measured = f"{one / seconds:.2f}× faster; the machine allowed {2 * one / pair:.2f}×"
        beside = f"1 process ({duration(one)})"
        yield Row(f"simulation GA, 2 {method} workers", beside, measured)


def workers_on_the_papers_run():
    longer = {"preset": "paper-exponential", "options": {"ga.generations": 50}}
    run = partial(fn.solve, paper("exponential"), **longer)
    (one, two), plans = race(run, partial(run, workers=2), rounds=3)
    assert plans[0].order == plans[1].order
    work, beside = "`paper-exponential`, 50 generations, 2 workers", f"1 process ({duration(one)})"
    yield Row(work, beside, f"{one / two:.2f}× faster")


def workers_on_cheap_runs():
    runs = {
        "`exact`": partial(fn.solve, paper("normal")),
        "`ga`": partial(fn.solve, paper("normal"), optimizer="ga"),
        "4 short `ga` runs": partial(
            fn.repeat, paper("normal"), 4, optimizer="ga", evaluations=500
        ),
    }
    for name, run in runs.items():
        (one, two), _ = race(run, partial(run, workers=2), rounds=30)
        yield Row(
            f"{name}, 2 workers", f"1 process ({duration(one)})", f"{two / one:.2f}× the time"
        )


def serial_share():
    """Amdahl's limit, from the time that a serial run spends outside its evaluations."""
    inside, batches = [], []

    def configure(toolbox, search):
        evaluate = search.evaluator

        def timed(orders):
            started = time.perf_counter()
            results = evaluate(orders)
            inside.append(time.perf_counter() - started)
            batches.append(len(orders))
            return results

        search.evaluator = timed

    run = {"estimator": "simulation", "evaluations": 2000, "options": {"ga.configure": configure}}
    seconds = fn.solve(paper("normal"), **run).seconds
    serial = 1 - sum(inside) / seconds
    limit, by_batch = (1 / (serial + (1 - serial) / cores) for cores in (48, min(batches[1], 48)))
    measured = f"serial share {serial:.2%}: at most {limit:.0f}×"
    measured += f", or {by_batch:.0f}× with batches of {batches[1]}"
    yield Row("simulation GA on 48 cores", "1 process", measured)


def simulation_memory():
    plan = fn.solve(paper("normal"))
    few, many = (
        peak_bytes(partial(fn.simulate, plan.problem, plan, draws=n)) for n in (10**5, 10**7)
    )
    yield Row(
        "`simulate`, 10,000,000 draws",
        f"100,000 draws ({few / 1e6:.0f} MB)",
        f"{many / few:.2f}× the memory",
    )


BENCHMARKS = [
    workers_on_a_long_run,
    workers_on_the_papers_run,
    workers_on_cheap_runs,
    serial_share,
    simulation_memory,
]
