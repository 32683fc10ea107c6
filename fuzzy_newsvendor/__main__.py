import sys

from fuzzy_newsvendor.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
