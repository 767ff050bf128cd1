"""The parts of the optimiser: the problem, its discretisation and the searches."""
