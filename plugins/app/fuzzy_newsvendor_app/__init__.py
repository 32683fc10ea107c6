"""A page for ordering, served from the buyer's own computer by ``fuzzy-newsvendor app``."""
