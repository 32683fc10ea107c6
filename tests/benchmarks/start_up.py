"""The whole command, from a cold interpreter to the printed plan."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from tests.benchmarks.measure import Row, duration, race
from tests.cases import ROOT


def whole_command():
    command = [Path(sys.executable).parent / "fuzzy-newsvendor", "solve", "examples/bakery.csv"]
    runs = [[*command, "--budget", "500"], [sys.executable, "-c", "import numpy"]]
    (ours, bare), (out, _) = race(
        *(partial(subprocess.check_output, run, cwd=ROOT) for run in runs), rounds=20
    )
    assert b"proven best" in out
    work, beside = (
        f"`solve` on a small table ({duration(ours)})",
        f"`import numpy` ({duration(bare)})",
    )
    yield Row(work, beside, f"{ours / bare:.1f}× the time", "3×", ours <= 3 * bare)


BENCHMARKS = [whole_command]
