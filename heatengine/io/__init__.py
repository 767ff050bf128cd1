"""Reads engine files, and writes files."""
