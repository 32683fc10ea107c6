"""Estimators: from a model and a batch of orders to their fuzzy profit."""
