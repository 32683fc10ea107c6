"""Price breaks, delivery charges and minimum spends."""

from dataclasses import replace

from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.methods import maximise
from fuzzy_newsvendor.optimizers.exact.witness import all_rules
from tests.benchmarks.measure import Row, duration, race, speed_row
from tests.optimizers.open_cases import by_binaries, wholesale

GAP, PEER_SECONDS = 1e-4, 60


def to_the_gap(problem):
    model = Model(problem)
    found = maximise(model.expected, all_rules(model), replace(Effort.within(None), gap=GAP))
    value = model.expected.value(found.order).sum()
    assert model.rules.allows(found.order)
    return value, found.bound / value - 1


def one_binary_per_quantity():
    problem = wholesale(1000, 0)
    (mine, theirs), ((value, gap), (rival, bound)) = race(
        lambda: to_the_gap(problem), lambda: by_binaries(problem, GAP, PEER_SECONDS), rounds=1
    )
    assert gap <= GAP
    assert rival / (1 + gap + 1e-9) <= value <= bound * (1 + 1e-9)
    work, beside = "`exact`, 1,000 items, 30 suppliers", "HiGHS, a binary a quantity, to 0.01%"
    if bound > rival * (1 + GAP):
        beside += f", stopped at a gap of {bound / max(rival, 1e-9) - 1:.0e}"
    yield speed_row(work, beside, mine, theirs, f", proven gap {gap:.0e}")


def ten_times_the_items():
    small, large = wholesale(1000, 0), wholesale(10_000, 0)
    (short, long), (_, (_, gap)) = race(
        lambda: to_the_gap(small), lambda: to_the_gap(large), rounds=3
    )
    yield Row(
        f"`exact`, 10,000 items, 300 suppliers ({duration(long)})",
        f"1,000 items, 30 suppliers ({duration(short)})",
        f"{long / short:.1f}× the time, proven gap {gap:.0e}",
    )


BENCHMARKS = [one_binary_per_quantity, ten_times_the_items]
