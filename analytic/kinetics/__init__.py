"""The overdamped engine in time: relaxation and first passage."""
