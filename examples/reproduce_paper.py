"""Regenerate the results of Rodrigo Luís, "Fuzzy Multi-Item Newsvendor Problem" (2021).

Prints Markdown tables beside the paper's figures, and saves a plot of the estimators' errors.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fuzzy_newsvendor as fn

BUDGETS = {"exponential": 3500, "normal": 2500}
MAPPINGS = {"exponential": "dubois-prade", "normal": "exponential"}
CLASSICAL = {  # tables 2 and 4
    "exponential": {1: 78.41, 2: 58.16, 3: 30.06, 4: 81.74, 5: 70.91, 6: 25.29},
    "normal": {6: 106.86, 8: 14.02, 11: 15.58, 12: 42.2, 13: 34.56, 17: 15.23},
}
FUZZY = {  # tables 13 and 15
    "exponential": {1: 41.67, 2: 35.58, 3: 16.07, 4: 116.84, 5: 75.47, 6: 36.91},
    "normal": {6: 114.23, 12: 87.0, 13: 44.25},
}
PROFITS = {  # tables 14 and 16: classical, plain GA, the paper's GA
    "exponential": (2875.9, 2870.9, 2906.5),
    "normal": (3870.0, 2305.6, 3827.3),
}
ABLATIONS = {  # tables 7 to 10: resizing, null seeding, normalisation, and the paper's profits
    (True, True, False): {"exponential": 2860.3, "normal": 3797.3},
    (False, True, False): {"exponential": 2293.2, "normal": 2305.6},
    (True, False, False): {"exponential": 2853.0, "normal": 2446.6},
    (True, True, True): {},
}
PLAIN = {"level_update": False, "minimum_update": False, "reject_inexplicable": False}


def readings(case):
    """The case with h as a cost, as eq. 1 has it, and with h as salvage."""
    items = fn.read_items(Path(__file__).parent / "paper" / f"{case}.csv")
    resold = [replace(item, leftover_cost=0, salvage=item.leftover_cost) for item in items]
    return fn.Problem(items, BUDGETS[case]), fn.Problem(resold, BUDGETS[case])


def mean_profit(problem, order):
    """Exact: with no shortage cost, the quantile mapping makes this the ordinary mean."""
    return fn.evaluate(problem, order).expected_profit


def table(title, header, rows):
    def cell(value):
        return "" if value is None else value if isinstance(value, str) else f"{value:.1f}"

    print(f"### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(cell, row)) + " |")
    print(flush=True)


def mechanisms(resizing, seeding, normalisation):
    return {"ga.resizing": resizing, "ga.null_seeding": seeding, "ga.normalisation": normalisation}


def spread(values):
    return f"{np.mean(values):.0f} ± {np.std(values, ddof=1):.0f}"


def study(case, seeds, workers, shortened):
    problems = readings(case)

    def runs(preset, options):
        settings = {"preset": preset, "mapping": MAPPINGS[case], "options": options | shortened}
        return [fn.repeat(problem, seeds, workers=workers, **settings) for problem in problems]

    ablations = {key: runs(f"paper-{case}", mechanisms(*key)) for key in ABLATIONS}
    rows = []
    for switches, both in ablations.items():
        row = ["on" if switch else "off" for switch in switches]
        row += [spread([mean_profit(plan.problem, plan) for plan in plans]) for plans in both]
        row += [ABLATIONS[switches].get(case), spread([plan.objective for plan in both[0]])]
        rows.append([*row, np.mean([plan.rejected for plan in both[0]])])
    header = ["Resizing", "Null seeding", "Normalisation", "Profit, h a cost", "Profit, h salvage"]
    numbers = "7 and 8" if case == "exponential" else "9 and 10"
    table(f"Tables {numbers}: {case} ablation", [*header, "Paper", "Fitness", "Rejected"], rows)

    def fittest(both):
        return [max(plans, key=lambda plan: plan.objective) for plans in both]

    def published(order):
        return [[order.get(int(name), 0) for name in problems[0].items.names]] * 2

    optima = [fn.solve(problem, policy="classical") for problem in problems]
    ours = fittest(ablations[True, case == "normal", False])
    classical, plain, fuzzy = PROFITS[case]
    orders = [
        ("The paper's classical order", published(CLASSICAL[case]), classical),
        ("The paper's GA order", published(FUZZY[case]), fuzzy),
        ("Shao and Ji's plain GA, run here", fittest(runs("shao-ji", {})), plain),
        ("The paper's GA, run here", ours, fuzzy),
        (
            "Proven best for the paper's mapping",
            [fn.solve(p, mapping=MAPPINGS[case]) for p in problems],
            None,
        ),
        ("Proven best (`exact`)", optima, None),
    ]
    rows = [[name, *map(mean_profit, problems, pair), paper] for name, pair, paper in orders]
    header = ["Order", "Profit, h a cost", "Profit, h salvage", "Paper"]
    table(f"Table {14 if case == 'exponential' else 16}: {case} profits", header, rows)

    columns = [published(CLASSICAL[case])[0], *(plan.quantities for plan in optima)]
    columns += [published(FUZZY[case])[0], *(plan.quantities for plan in ours)]
    rows = zip(problems[0].items.names, *columns, strict=True)
    header = ["Item", "Paper, classical", "Exact, h a cost", "Exact, h salvage"]
    header += ["Paper, GA", "GA, h a cost", "GA, h salvage"]
    numbers = "2 and 13" if case == "exponential" else "4 and 15"
    table(
        f"Tables {numbers}: {case} orders",
        header,
        [[name, *(f"{x:.2f}" for x in row)] for name, *row in rows if max(row) >= 0.5],
    )


def timing(workers, shortened):
    problem, run = readings("exponential")[0], {"preset": "paper-exponential", "options": shortened}
    rows = [
        ["The paper's GA, 1 process", fn.solve(problem, **run).seconds, "20342"],
        [
            f"The paper's GA, {workers} workers",
            fn.solve(problem, workers=workers, **run).seconds,
            "340 (48 cores)",
        ],
        ["`exact`", fn.solve(problem).seconds, None],
    ]
    rows = [[name, f"{seconds:.2g}", paper] for name, seconds, paper in rows]
    table("Table 6: running time", ["Method", "Seconds", "Paper"], rows)


def plot_errors(path, seeds, per_level):
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    methods = {
        "Plain sampling": lambda draws: {"draws": draws, "corners": 0, **PLAIN},
        "Adjustable α-cut": lambda draws: {"draws": draws, "corners": 0},
        "Adjustable α-cut and corners": lambda draws: {
            "draws": draws // 2,
            "corners": 11 * draws // 2,
        },
    }
    for axis, case in zip(figure.subplots(1, 2, sharey=True), BUDGETS, strict=True):
        best = fn.solve(readings(case)[0])
        for label, settings in methods.items():
            errors = []
            for draws in per_level:
                options = {f"simulation.{key}": value for key, value in settings(draws).items()}
                run = {"estimator": "simulation", "options": options}
                results = [fn.evaluate(best.problem, best, seed=s, **run) for s in range(seeds)]
                misses = [abs(result.expected_profit - best.objective) for result in results]
                errors.append(100 * np.mean(misses) / np.ptp(best.profit_range))
            axis.semilogx(11 * np.array(per_level), errors, marker="o", label=label)
        axis.axhline(0, color="black", linewidth=1, linestyle="--", label="Exact value")
        axis.set(title=f"The {case} case", xlabel="Draws")
    figure.axes[0].set(ylabel="Error in expected profit, % of its range")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", default="estimator-error.png", help="where to save the plot")
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--quick", action="store_true", help="tiny runs, to check the set-up")
    settings = parser.parse_args()
    shortened = {"ga.generations": 1, "ga.population": 6} if settings.quick else {}
    seeds = 2 if settings.quick else max(settings.seeds, 2)
    for case in BUDGETS:
        study(case, seeds, settings.workers, shortened)
    timing(settings.workers, shortened)
    plot_errors(settings.plot, seeds, [2, 10] if settings.quick else [2, 10, 50, 200, 1000, 10_000])


if __name__ == "__main__":
    main()
