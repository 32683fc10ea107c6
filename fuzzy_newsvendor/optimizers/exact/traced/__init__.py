"""Concave takings that are known only by their values. Start reading at ``method``."""
