"""Simulates the Langevin equation. It never sees the exact solution."""
