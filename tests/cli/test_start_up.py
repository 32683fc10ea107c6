"""A plain solve leaves the costly parts unimported."""

import subprocess
import sys

from tests.benchmarks.start_up import TABLE

UNUSED = ("history", "analysis", "credibility.additive", "optimizers.exact.packs")
UNUSED += ("views", "optimizers.genetic", "optimizers.bounded", "credibility.simulation")
UNUSED += ("policies.service", "solving.alone", "cli.help", "cli.bar")


def test_a_small_table_imports_only_what_it_needs():
    code = "import sys; from fuzzy_newsvendor.cli.main import main; main(); print(*sys.modules)"
    command = [sys.executable, "-c", code, "solve", "-", "--budget", "300"]
    words = subprocess.check_output(command, input=TABLE).decode().split()
    assert "fuzzy_newsvendor.solving.plan" in words
    unused = ("scipy", "rich", "wcwidth", *(f"fuzzy_newsvendor.{name}" for name in UNUSED))
    assert [word for word in words if word.startswith(unused)] == []
