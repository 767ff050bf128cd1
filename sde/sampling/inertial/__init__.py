"""Direct sampling of walkers that have a mass."""
