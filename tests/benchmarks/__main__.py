"""Runs the benchmarks, or those whose names hold a given word, and prints a Markdown table.

Every file here with a list ``BENCHMARKS`` is a topic. A wrong answer stops the run.
"""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path


def benchmarks():
    for topic in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if not topic.name.startswith("_"):
            module = import_module(f"tests.benchmarks.{topic.name}")
            for benchmark in getattr(module, "BENCHMARKS", ()):
                yield f"{topic.name}.{benchmark.__name__}", benchmark


def main(words):
    print("| Work | Beside | Measured |\n| --- | --- | --- |")
    for name, benchmark in benchmarks():
        if not words or any(word in name for word in words):
            for row in benchmark():
                print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
