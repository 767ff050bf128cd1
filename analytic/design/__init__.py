"""The parts of the optimiser: the problem, its discretisation and the searches.

They write `import scipy`, which loads scipy.optimize only when a search first calls it.
"""
