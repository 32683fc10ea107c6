"""Demand from past sales."""
