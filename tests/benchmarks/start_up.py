"""The whole command, from a cold interpreter to the printed plan."""

import compileall
import subprocess
import sys
from functools import partial
from pathlib import Path

from tests.benchmarks.measure import Row, duration, race
from tests.cases import ROOT

TABLE = b"item,price,cost,low,likely,high\n"
TABLE += b"bread,5,2,40,70,120\ncake,18,9,5,15,30\npie,9,4,10,25,60\n"


def whole_command():
    for package in ("fuzzy_newsvendor", "plugins"):  # as pip does when it installs
        compileall.compile_dir(ROOT / package, quiet=1)
    command = [Path(sys.executable).parent / "fuzzy-newsvendor", "solve", "-"]
    runs = [[*command, "--budget", "300"], [sys.executable, "-c", "import numpy"]]
    (ours, bare), (out, _) = race(
        *(partial(subprocess.check_output, run, input=TABLE) for run in runs), rounds=20
    )
    assert b"proven best" in out
    work, beside = (
        f"`solve` on a small table ({duration(ours)})",
        f"`import numpy` ({duration(bare)})",
    )
    yield Row(work, beside, f"{ours / bare:.1f}× the time")


BENCHMARKS = [whole_command]
