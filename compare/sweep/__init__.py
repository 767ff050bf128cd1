"""One job over every combination of engine settings, saved as it goes, here or on Dask."""
