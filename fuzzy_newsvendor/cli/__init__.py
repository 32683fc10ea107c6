"""The command line. Each command has a module with ``configure`` and ``run``."""
