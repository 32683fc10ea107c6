"""Concave curves in packs: a bound, an order near it, and a search between them."""
