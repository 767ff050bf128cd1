"""The ways to sample an engine, each a package with its own kernel."""
