"""`optimize`, and the confirmation of an optimum by simulation."""
