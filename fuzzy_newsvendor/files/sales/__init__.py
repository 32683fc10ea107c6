"""Sales tables, as tills export them and as people lay them out."""

from fuzzy_newsvendor.files.sales.reading import load_sales, read_sales

__all__ = ["load_sales", "read_sales"]
