"""The rows of an experiment, and what follows from them."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, replace
from functools import cached_property
from typing import Any

import numpy as np

from fuzzy_newsvendor.analysis.experiment import statistics
from fuzzy_newsvendor.analysis.experiment.running import Record
from fuzzy_newsvendor.analysis.experiment.statistics import Friedman, Pair
from fuzzy_newsvendor.analysis.experiment.tables import Table
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.basics.summary import Printable, Summary
from fuzzy_newsvendor.solving.evaluation import FORMAT

PROVEN, BEST_KNOWN = "proven optimum", "best known"
TABLES = ("ranks", "tests", "families", "gaps", "profile")
_MEDIANS = "A gap on an instance is the median over its seeds."


class Experiment(Printable):
    """What ``experiment`` returns. ``save`` writes its rows, or any one of its ``tables``.

    A run's gap is its shortfall from the instance's reference, as a share of that. The reference
    is the proven optimum, or else the best score of any run. A failed run has an infinite gap.
    ``instances``, ``optimizers`` and ``seeds`` are in the order given.

    >>> import fuzzy_newsvendor as fn
    >>> instances = [fn.generate_instance("plain", 20, seed) for seed in range(2)]
    >>> result = fn.experiment(instances, ["exact", "ga"], seeds=1, evaluations=50, workers=0)
    >>> result.mean_ranks, result.gaps.shape, result.pairs[0].wins
    ({'exact': 1.0, 'ga': 2.0}, (2, 2), 2)
    """

    def __init__(self, records: Sequence[Record], families: Mapping[str, str]) -> None:
        self._runs = [one for one in records if one["optimizer"] is not None]
        self._families = dict(families)
        self.instances = tuple(families)
        self.optimizers: tuple[str, ...] = tuple(dict.fromkeys(r["optimizer"] for r in self._runs))
        self.seeds: tuple[int, ...] = tuple(dict.fromkeys(one["seed"] for one in self._runs))
        self._references: dict[str, tuple[float | None, str | None]] = dict.fromkeys(
            families, (None, None)
        )
        for one in records:
            if one["score"] is not None:
                best, kind = self._references[one["instance"]]
                kind = PROVEN if one["status"] == "optimal" else kind or BEST_KNOWN
                best = one["score"] if best is None else max(best, one["score"])
                self._references[one["instance"]] = best, kind
        self._failed_proofs = [r for r in records if r["optimizer"] is None and r["error"]]

    @cached_property
    def gaps(self) -> Floats:
        """(instances, optimizers): the median gap over the seeds. Gaps within 1e-6 are equal."""
        gaps = floats([math.inf if (gap := self._gap(one)) is None else gap for one in self._runs])
        shape = len(self.instances), len(self.optimizers), len(self.seeds)
        return statistics.levelled(np.median(gaps.reshape(shape), axis=2))

    @property
    def mean_ranks(self) -> dict[str, float]:
        """Each optimizer's rank by gap, from 1 for the best, averaged over the instances."""
        means = statistics.ranks(self.gaps).mean(axis=0).tolist()
        return dict(zip(self.optimizers, means, strict=True))

    @cached_property
    def friedman(self) -> Friedman | None:
        """Its ``statistic`` and ``p``; None with fewer than three optimizers or two instances."""
        return statistics.friedman(self.gaps)

    @cached_property
    def pairs(self) -> list[Pair]:
        """Each two optimizers' ``wins``, ``ties``, ``losses``, Wilcoxon ``p`` and ``holm_p``."""
        return statistics.pairs(self.gaps, self.optimizers)

    def profile(self) -> tuple[Floats, Floats]:
        """The performance profile: rising gaps (k,), and shares of instances (k, optimizers).

        A share counts the instances on which that optimizer's gap is no larger.
        """
        steps = np.unique(np.append(self.gaps[np.isfinite(self.gaps)], 0.0))
        within = [np.searchsorted(np.sort(own), steps, side="right") for own in self.gaps.T]
        return steps, floats(within).T / len(self.instances)

    @property
    def tables(self) -> dict[str, Table]:
        """By name: "ranks", "tests" (of two or more), "families", "gaps" and "profile"."""
        made = self._ranks(), self._tests(), self._by_family(), self._by_instance(), self._profile()
        return {name: table for name, table in zip(TABLES, made, strict=True) if table.lines}

    @property
    def notes(self) -> list[str]:
        """What limits the conclusions, in sentences."""
        notes, many, rivals = [], len(self.instances), len(self.optimizers)
        if failed := [one for one in self._runs if one["error"]]:
            first = "{optimizer} on {instance}, seed {seed}: {error}".format(**failed[0])
            notes.append(f"Failed runs rank last: {len(failed):,} of them. The first is {first}")
        if self._failed_proofs:
            notes.append("The proof failed on {instance}: {error}".format(**self._failed_proofs[0]))
        if rivals > 1 and many < (fewest := statistics.fewest_instances(rivals)):
            notes.append(
                f"Too few instances: no pair can differ at the {statistics.LEVEL:.0%} level with "
                f"fewer than {fewest}. More seeds do not help."
            )
        if self.friedman and many < 10:
            notes.append("With fewer than 10 instances, Friedman's p-value is rough.")
        return notes

    def rows(self) -> list[dict[str, Any]]:
        """One flat record a run, ready for ``pandas.DataFrame``. Options and versions are JSON."""
        return [
            {k: json.dumps(v) if isinstance(v, dict) else v for k, v in row.items() if k != "order"}
            for row in map(self._row, self._runs)
        ]

    def to_dict(self) -> dict[str, Any]:
        """The runs, each with its order, the tables, and Friedman's test, as saved in JSON."""
        return {
            "format": FORMAT,
            "seeds": list(self.seeds),
            "friedman": self.friedman and asdict(self.friedman),
            **{name: table.rows() for name, table in self.tables.items()},
            "runs": list(map(self._row, self._runs)),
            "notes": self.notes,
        }

    def summary(self, most: int | None = None) -> Summary:
        proven = sum(kind == PROVEN for _, kind in self._references.values())
        counts = {PROVEN: proven, BEST_KNOWN: len(self.instances) - proven}
        sizes = map(len, (self.instances, self.optimizers, self.seeds))
        facts = [
            ("Runs", "{:,} × {:,} × {:,} (instances × optimizers × seeds)".format(*sizes)),
            ("Gaps are to", ", ".join(f"the {kind} on {n:,}" for kind, n in counts.items() if n)),
        ]
        if test := self.friedman:
            facts.append(("Friedman", f"chi-squared {test.statistic:.3g}, p = {test.p:.2g}"))
        for pair in self.pairs:
            record = f"won {pair.wins}, tied {pair.ties}, lost {pair.losses}"
            words = f"{record}; Wilcoxon-Holm p = {pair.holm_p:.2g}"
            facts.append((f"{pair.first} against {pair.second}", words))
        return replace(self._ranks().summary(), facts=facts, notes=self.notes)

    def _gap(self, run: Record) -> float | None:
        reference, _ = self._references[run["instance"]]
        if run["score"] is None or reference is None:
            return None
        return float(reference - run["score"]) / (abs(reference) or 1.0)

    def _row(self, run: Record) -> Record:
        reference, kind = self._references[name := run["instance"]]
        first = {"instance": name, "family": self._families[name]}
        first |= {key: run[key] for key in ("optimizer", "seed", "score")}
        return first | {"gap": self._gap(run), "reference": reference, "gap_to": kind} | run

    def _ranks(self) -> Table:
        lines = []
        for gaps, (label, rank) in zip(self.gaps.T, self.mean_ranks.items(), strict=True):
            times = [one["seconds"] for one in self._runs if one["optimizer"] == label]
            ended = [one for one in times if one is not None]
            seconds = float(np.median(ended)) if ended else None
            ends = float(np.median(gaps)), float(gaps.max())
            lines.append((label, rank, *ends, len(times) - len(ended), seconds))
        columns = {
            "optimizer": ("Optimizer", ""),
            "mean_rank": ("Mean rank", ".2f"),
            "median_gap": ("Median gap", "gap"),
            "worst_gap": ("Worst gap", "gap"),
            "failed": ("Failed runs", ","),
            "seconds": ("Seconds", ".2f"),
        }
        return Table(columns, lines, [_MEDIANS])

    def _tests(self) -> Table:
        columns = {key: (key.title(), "") for key in ("first", "second", "wins", "ties", "losses")}
        columns |= {"p": ("Wilcoxon p", ".2g"), "holm_p": ("Holm p", ".2g")}
        return Table(columns, list(map(astuple, self.pairs)), self.notes, words=2)

    def _by_family(self) -> Table:
        families, lines = np.array(list(self._families.values())), []
        proven = np.array([kind == PROVEN for _, kind in self._references.values()])
        for family in dict.fromkeys(families.tolist()):
            own = families == family
            medians = np.median(self.gaps[own], axis=0).tolist()
            lines.append((family or "(none)", int(own.sum()), int(proven[own].sum()), *medians))
        columns = {key: (key.title(), "") for key in ("family", "instances", "proven")}
        note = "Median gaps: to the optimum where it is proven, and else to the best known."
        return Table(columns | self._each("gap", "gap"), lines, [note])

    def _by_instance(self) -> Table:
        references = zip(self._references.items(), self.gaps.tolist(), strict=True)
        lines = [(name, kind, best, *gaps) for (name, (best, kind)), gaps in references]
        columns = {"instance": ("Instance", ""), "gap_to": ("Gap to", "")}
        columns["reference"] = ("Reference", ",.7g")
        return Table(columns | self._each("gap", "gap"), lines, [_MEDIANS], words=2)

    def _profile(self) -> Table:
        lines = np.column_stack(self.profile()).tolist()
        note = "The share of instances on which each optimizer's gap is no larger."
        return Table({"gap": ("Gap", "gap")} | self._each("share", ".0%"), lines, [note], words=0)

    def _each(self, figure: str, style: str) -> dict[str, tuple[str, str]]:
        """A column for each optimizer. The prefix keeps a label from taking another's key."""
        return {f"{figure}:{label}": (label, style) for label in self.optimizers}
