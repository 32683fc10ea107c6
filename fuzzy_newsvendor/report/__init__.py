"""Plots and pages. No mathematics here."""
