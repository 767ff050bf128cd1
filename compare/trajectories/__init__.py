"""`trajectories`: the paths themselves, with the heat, work and entropy along each."""
