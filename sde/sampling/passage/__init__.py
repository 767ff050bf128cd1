"""First passage, from milestoning's walks in the windows that lie between the two ends."""
