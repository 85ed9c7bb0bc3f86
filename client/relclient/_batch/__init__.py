"""Batch jobs: many BOMs, on local processes or a Dask cluster, into one folder of results."""
