"""The optimizer that proves its answer."""
