"""Reads columns of numbers from files as people and other programs save them."""
