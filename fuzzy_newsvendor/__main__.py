import sys

from fuzzy_newsvendor.cli.main import launch

if __name__ == "__main__":
    sys.exit(launch())
