"""Studies of orders and of methods: simulation, repeated runs, comparisons."""
