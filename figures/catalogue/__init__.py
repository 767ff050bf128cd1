"""The standard set of figures: their numbers, kept apart from how they are drawn."""
