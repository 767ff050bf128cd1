"""`check`: reads the output of other programs, reduces it to averages, and judges those."""
