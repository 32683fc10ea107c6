"""Serves the page to this computer alone, and runs its actions in worker processes."""
