"""Milestoning: short walks between neighbouring points of the ring, each stretch at its own dt.

An overdamped walker forgets its past at any point, so the ring is cut with no approximation.
Window i runs from milestone i − 1 to i + 1. Walkers start at milestone i, and go until they leave.
"""
