"""Instances × optimizers × seeds: the instances, the runs, and what can be concluded from them."""
