"""Running work on several processes, or on a Dask cluster."""
