"""Direct sampling: walkers go round the whole ring, at one dt."""
