"""The genetic algorithm, on a DEAP toolbox."""
