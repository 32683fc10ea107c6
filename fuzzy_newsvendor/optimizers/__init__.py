"""Optimizers, and the one interface that all of them see."""
