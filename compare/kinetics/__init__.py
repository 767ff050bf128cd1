"""`evolve` and `passage`: the exact answers, and the verdict of simulation on them."""
