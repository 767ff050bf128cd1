"""The stationary state of a particle with a mass, from the Kramers equation."""
