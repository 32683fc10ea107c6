"""Policies: from fuzzy profit to one score, of which more is better."""
