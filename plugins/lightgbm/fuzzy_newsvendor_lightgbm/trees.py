"""One boosted model for each quantile of demand ÷ scale, trained on all items together."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_lightgbm import sell_outs
from fuzzy_newsvendor_lightgbm.features import Examples, Features
from fuzzy_newsvendor_lightgbm.table import Indices, Table

if TYPE_CHECKING:
    from lightgbm import Booster

LEVELS = (0.1, 0.3, 0.5, 0.7, 0.85, 0.95)
FEWEST_EXAMPLES = 100

_WARM_UP = 7  # an item's first recorded rows, whose scale is too rough to learn from
_MOST_NAMED = 100  # with more items than this, each has too small a share to be a category
_LOADING_DOUBT = 20.0  # the days that the shop's typical loading is worth to an item
_LEAF = 15  # the fewest independent examples in a leaf
_PARAMETERS: dict[str, object] = {
    "objective": "quantile",
    "feature_fraction": 0.7,
    "bagging_fraction": 0.6,
    "bagging_freq": 1,
    "extra_trees": True,
    "max_bin": 63,
    "deterministic": True,
    "force_col_wise": True,
    "num_threads": 1,  # OpenMP's threads hang a worker that is forked after they have run
    "verbosity": -1,
}


@dataclass(frozen=True)
class Recipe:
    """Trees for the total of ``days`` open rows, after ``lead`` rows whose sales are not known."""

    days: int
    lead: int
    rounds: int
    rate: float | None
    leaves: int | None
    examples: int
    seed: int


@dataclass(frozen=True)
class Trees:
    boosters: tuple["Booster", ...]
    offers: list[str]
    loadings: fn.Floats

    def quantiles(self, features: Features, examples: Examples) -> fn.Floats:
        """(examples, LEVELS). Sorting uncrosses them, and never adds to their total loss."""
        inputs, scale = features.of(examples, self.offers)
        shares = np.array([one.predict(inputs, num_threads=1) for one in self.boosters]).T
        return np.sort(np.maximum(shares, 0) * np.nan_to_num(scale)[:, None], axis=1)


def train(table: Table, recipe: Recipe) -> Trees | None:
    """None if the table has too few examples."""
    features, rng = Features(table), np.random.default_rng(recipe.seed)
    examples, totals = _examples(features, recipe, rng)
    if len(totals) < FEWEST_EXAMPLES:
        return None
    try:
        import lightgbm
    except (ImportError, OSError) as error:
        raise fn.PluginError(
            f"LightGBM cannot be loaded: {error}. It needs OpenMP: libgomp1 on Debian, "
            "libomp on macOS."
        ) from error

    offers, size = list(table.offers), table.sales.shape[1]
    inputs, scale = features.of(examples, offers)
    # Overlapping totals repeat one another, so they count for less.
    worth = len(totals) / recipe.days
    parameters = _PARAMETERS | {
        "learning_rate": recipe.rate or float(np.clip(worth**0.3 / 250, 0.04, 0.12)),
        "num_leaves": recipe.leaves or int(np.clip(np.sqrt(worth) / 5, 6, 31)),
        "min_data_in_leaf": min(_LEAF * recipe.days, len(totals) // 5),
        "seed": recipe.seed,
    }
    data = lightgbm.Dataset(
        inputs,
        totals / scale,
        weight=np.sqrt(scale / scale.mean()),  # a big seller's errors cost more
        categorical_feature=[0] if size <= _MOST_NAMED else [],
        params=parameters,
        free_raw_data=False,  # LightGBM 4.5 needs it to train twice with a category
    )
    boosters = tuple(
        lightgbm.train(parameters | {"alpha": level}, data, recipe.rounds) for level in LEVELS
    )
    middle = np.asarray(boosters[LEVELS.index(0.5)].predict(inputs, num_threads=1))
    return Trees(boosters, offers, _loadings(totals / scale - middle, examples, size))


def _examples(
    features: Features, recipe: Recipe, rng: "np.random.Generator"
) -> tuple[Examples, fn.Floats]:
    """Every run of open rows in which an item was recorded throughout, and its total demand."""
    opened = features.table.opened
    starts = np.arange(1 + recipe.lead, len(opened) - recipe.days + 1)
    rows, seen = opened[starts[:, None] + np.arange(recipe.days)], opened[starts - 1 - recipe.lead]
    demand = sell_outs.demand(features, rng)
    totals = sum((demand[day] for day in rows.T), np.zeros(()))
    settled = (features.recorded.cumsum(axis=0) >= _WARM_UP) & (features.level > 0)
    runs, items = np.nonzero(settled[seen] & ~np.isnan(totals))
    if len(runs) > recipe.examples:
        kept = np.sort(rng.choice(len(runs), recipe.examples, replace=False))
        runs, items = runs[kept], items[kept]
    return Examples(items, rows[runs], seen[runs]), totals[runs, items]


def _loadings(errors: fn.Floats, examples: Examples, size: int) -> fn.Floats:
    """One common factor of the errors' normal scores, by least squares on pairs of items.

    Minimising Σ (z_i z_j − a_i a_j)² over days and i ≠ j gives a_i = Σ z_i z_j a_j ÷ Σ a_j².
    """
    from scipy.special import ndtri

    items, days = examples.items, examples.seen
    counts = np.bincount(items, minlength=size)
    ranks: Indices = np.lexsort((errors, items)).argsort() - (counts.cumsum() - counts)[items]
    scores = ndtri((ranks + 0.5) / counts[items])
    # Ties, as on a slow seller's zeros, are ranked by date, which would look like a common trend.
    _, tie, tied = np.unique(items + 1j * errors, return_inverse=True, return_counts=True)
    scores = (np.bincount(tie, scores) / tied)[tie]
    loadings = np.full(size, 0.5)
    for _ in range(20):
        own = loadings[items]
        others = np.bincount(days, own * scores)[days] - own * scores
        weight = np.bincount(days, own**2)[days] - own**2
        if weight.sum() < 1e-9:
            return np.zeros(size)
        doubt, typical = _LOADING_DOUBT * weight.mean(), scores @ others / weight.sum()
        fitted = np.bincount(items, scores * others, size) + doubt * typical
        fitted /= np.bincount(items, weight, size) + doubt
        loadings = np.clip((loadings + fitted) / 2, -0.95, 0.95)  # a full step would oscillate
    return loadings
