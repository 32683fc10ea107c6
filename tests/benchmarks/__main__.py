"""Runs the benchmarks, or those whose names hold a given word, and prints a Markdown table.

A wrong answer stops the run. A missed target is only marked.
"""

import sys
from importlib import import_module

TOPICS = [
    "exact",
    "packs",
    "suppliers",
    "conjunctions",
    "search",
    "start_up",
    "parallel",
    "history",
    "forecasts",
]


def main(words):
    print("| Work | Beside | Measured | Target | Met |\n| --- | --- | --- | --- | --- |")
    for topic in TOPICS:
        for benchmark in import_module(f"tests.benchmarks.{topic}").BENCHMARKS:
            if not words or any(word in f"{topic}.{benchmark.__name__}" for word in words):
                for *cells, met in benchmark():
                    verdict = ("yes" if met else "**no**") if cells[-1] else ""
                    print("| " + " | ".join([*cells, verdict]) + " |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
