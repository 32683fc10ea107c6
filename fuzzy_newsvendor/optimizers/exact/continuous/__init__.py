"""Concave curves in any quantities: a search on the prices."""
