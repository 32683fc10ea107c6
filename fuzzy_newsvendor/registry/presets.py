"""The settings of published methods."""

from dataclasses import dataclass

from fuzzy_newsvendor.basics.errors import unknown


@dataclass(frozen=True)
class Preset:
    optimizer: str = "auto"
    estimator: str = "auto"
    mapping: str = "quantile"
    options: tuple[tuple[str, object], ...] = ()


def _published(mapping: str, ga: dict[str, object], simulation: dict[str, object]) -> Preset:
    # Every setting is spelt out, so that a change of defaults leaves the presets as they are.
    ga = {
        "operators": "classic",
        "elite": 1,
        "crossover": 0.8,
        "mutation": 0.2,
        "resizing": True,
        "normalisation": False,
    } | ga
    simulation = {
        "levels": 10,
        "corners": 0,
        "skip_settled": False,
        "coarse_to_fine": False,
    } | simulation
    options = [(f"ga.{name}", value) for name, value in ga.items()]
    options += [(f"simulation.{name}", value) for name, value in simulation.items()]
    return Preset("ga", "simulation", mapping, tuple(options))


_TABLE_11 = {"population": 75, "generations": 20, "tournament": 20, "null_seeding": False}
_TABLE_12 = {"population": 50, "generations": 15, "tournament": 10, "null_seeding": True}
_PLAIN = ("early_rejection", "reject_inexplicable", "level_update", "minimum_update")

PRESETS = {
    "paper-exponential": _published("dubois-prade", {**_TABLE_11}, {"draws": 50, "samples": 25}),
    "paper-normal": _published("exponential", {**_TABLE_12}, {"draws": 10, "samples": 30}),
    "shao-ji": _published(
        "quantile",
        {**_TABLE_11, "resizing": False},
        {"draws": 50, "samples": 25, **dict.fromkeys(_PLAIN, False)},
    ),
}


def find_preset(name: str | None) -> Preset:
    if name is not None and name not in PRESETS:
        raise unknown("preset", name, PRESETS)
    return Preset() if name is None else PRESETS[name]
