"""Where steps run: in the caller, in other processes or on Dask."""
