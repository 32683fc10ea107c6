"""Closed-form takings under tariffs in pieces, counts and rows. Start reading at ``method``."""
