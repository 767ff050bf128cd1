"""Curves on the ring, and the roles that they play: potential and temperature."""
