"""Items, buying rules, the profit function and the problem."""
