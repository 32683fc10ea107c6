"""One run: its settings, the parts that they name, checkpoints, workers and the plan."""
