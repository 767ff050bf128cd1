"""Reads the output of other programs and reduces it to what `compare.check` judges."""
