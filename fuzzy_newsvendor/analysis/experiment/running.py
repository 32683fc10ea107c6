"""Does the runs that are not on record yet, and records each as it ends.

A record is a run's, or an instance's proof, which has no optimizer and no seed. Runs go to another
process even without ``workers``, so that one which ends its process cannot end the experiment.
"""

import json
import math
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from fuzzy_newsvendor.analysis.experiment.design import Block
from fuzzy_newsvendor.analysis.scoring import SCORING_SEED, final_score
from fuzzy_newsvendor.basics.errors import InputError, listing, warn
from fuzzy_newsvendor.solving.execute import execute, proven_plan
from fuzzy_newsvendor.solving.provenance import options_used, versions_used
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.workers.backend import Workers, open_backend
from fuzzy_newsvendor.solving.workers.packing import LOST, pack

Record: TypeAlias = dict[str, Any]
Task: TypeAlias = tuple[str, str | None, int | None]
"""The instance, the optimizer's label and the seed."""

OUTCOME = ("score", "status", "evaluations", "seconds", "stop_reason", "error", "order")
FIELDS = (
    *("instance", "optimizer", "seed", *OUTCOME, "policy", "conjunction", "mapping", "estimator"),
    *("max_evaluations", "time_limit", "scoring_seed", "options", "versions", "fingerprint"),
)
_LIBRARIES = ("scipy", "highspy", "deap")


class Journal(Protocol):
    """Where records outlast the process."""

    @property
    def records(self) -> Sequence[Record]: ...

    def add(self, record: Record) -> None: ...

    def refusal(self, reason: str) -> InputError: ...


def run_missing(
    blocks: Mapping[str, Block],
    seeds: Sequence[int],
    settings: Settings,
    journal: Journal | None,
    progress: Callable[[int, int], object] | None,
    retry: bool,
) -> list[Record]:
    """Every record, in the order of the design however the runs ended."""
    tasks: list[Task] = []
    for name, block in blocks.items():
        tasks.append((name, None, None))
        tasks += [(name, label, seed) for label in block.entrants for seed in seeds]
    records = {} if journal is None else _on_record(journal, blocks)
    missing = [task for task in tasks if task not in records or (retry and records[task]["error"])]
    runs = len(tasks) - len(blocks)
    done = runs - sum(label is not None for _, label, _ in missing)
    work = _Work(blocks)
    with closing(_outcomes(work, missing, settings)) as outcomes:
        for at, outcome in outcomes:
            task = missing[at]
            record = work.failure(task, "the run killed its worker") if outcome is LOST else outcome
            records[task] = json.loads(json.dumps(record))  # as a resumed experiment reads it
            if journal is not None:
                journal.add(record)
            if progress and task[1] is not None:
                progress(done := done + 1, runs)
    return [records[task] for task in tasks]


def _on_record(journal: Journal, blocks: Mapping[str, Block]) -> dict[Task, Record]:
    """An experiment may grow, but all that is on record must still be part of it."""
    found, changed = {}, set()
    now = versions_used(next(iter(blocks.values())).judge, *_LIBRARIES)
    for record in journal.records:
        name, label = record["instance"], record["optimizer"]
        if (block := blocks.get(name)) is None:
            raise journal.refusal(f"it has the instance {name!r}")
        if label is not None and label not in block.entrants:
            raise journal.refusal(f"it has the optimizer {label!r}")
        if record["fingerprint"] != (block if label is None else block.entrants[label]).fingerprint:
            what = f"{name!r} had other items, rules or settings"
            raise journal.refusal(what if label is None else f"{label!r} ran otherwise on {name!r}")
        found[name, label, record["seed"]] = record
        changed |= {f"{k} {v}" for k, v in record["versions"].items() if now.get(k, v) != v}
    if changed:
        warn(f"some rows were made with other versions: {listing(sorted(changed))}.")
    return found


def _outcomes(
    work: "_Work", tasks: Sequence[Task], settings: Settings
) -> Generator[tuple[int, Any], None, None]:
    if not tasks:
        return
    workers, scheduler = settings.workers, settings.scheduler
    if workers is None and scheduler is None:
        with suppress(InputError):  # what cannot travel runs here
            pack(work)
            workers = Workers(1)
    with open_backend(work, workers or None, scheduler, apart=True) as backend:
        here: Iterable[tuple[int, Any]] = enumerate(map(work, tasks))
        yield from here if backend is None else backend.each(tasks)


@dataclass(frozen=True)
class _Work:
    blocks: Mapping[str, Block]

    def __call__(self, task: Task) -> Record:
        name, label, seed = task
        block = self.blocks[name]
        try:
            if label is None or seed is None:
                plan = proven_plan(block.judge)
            elif (run := block.entrants[label].run) is not None:
                plan = execute(run.with_seed(seed).afresh())
            else:
                return self.failure(task, block.entrants[label].objection)
            if plan is None:
                return self._record(task, status="unproven")
            if not math.isfinite(score := final_score(block.judge, plan.quantities)):
                return self.failure(task, f"its order scores {score}")
        except (Exception, SystemExit) as error:
            return self.failure(task, f"{type(error).__name__}: {error}")
        # A proof under an estimator of the optimizer's own need not hold for the judge's score.
        agreed = math.isclose(score, plan.objective, rel_tol=1e-9, abs_tol=1e-12)
        return self._record(
            task,
            score=score,
            status=plan.status if agreed or label is None else "feasible",
            evaluations=int(plan.evaluations),
            seconds=plan.seconds,
            stop_reason=plan.stop_reason or None,
            order=plan.quantities.tolist(),
        )

    def failure(self, task: Task, error: str) -> Record:
        return self._record(task, status="failed", error=" ".join(error.split())[:1000])

    def _record(self, task: Task, **outcome: object) -> Record:
        name, label, seed = task
        block = self.blocks[name]
        entrant = None if label is None else block.entrants[label]
        run = block.judge if entrant is None or entrant.run is None else entrant.run
        options = options_used(run) if entrant is None or entrant.run else {}
        kinds = ("policy", "conjunction", "mapping", "estimator")
        return dict.fromkeys(FIELDS) | {
            "instance": name,
            "optimizer": label,
            "seed": seed,
            **outcome,
            **{kind: run.chosen[kind].name for kind in kinds},
            "max_evaluations": run.settings.evaluations,
            "time_limit": run.settings.time_limit,
            "scoring_seed": SCORING_SEED,
            "options": options,
            "versions": versions_used(run, *_LIBRARIES),
            "fingerprint": (entrant or block).fingerprint,
        }
