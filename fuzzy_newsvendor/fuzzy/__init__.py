"""Membership functions, distributions, mappings and conjunctions. No money here."""
