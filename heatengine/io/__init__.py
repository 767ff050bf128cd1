"""Reads and writes files: engine files, text tables and results."""
