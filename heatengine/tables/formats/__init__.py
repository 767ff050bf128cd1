"""One module for each format of another program. All are found without being listed.

Each has `recognises(source: Source) -> bool` and `read(source: Source) -> Columns`.
"""
