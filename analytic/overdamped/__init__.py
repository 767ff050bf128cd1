"""The stationary state of a particle without mass, and its gradients."""
