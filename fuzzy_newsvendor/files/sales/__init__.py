"""Sales tables, as tills export them and as people lay them out.

The steps, in order: ``heading`` finds the header; ``roles`` says which column holds what;
``lines``, ``conditions`` and ``voids`` settle which lines count; ``long`` or ``wide`` reads them;
and ``tally`` adds them up by day.
"""

from fuzzy_newsvendor.files.sales.reading import load_sales, read_sales

__all__ = ["load_sales", "read_sales"]
