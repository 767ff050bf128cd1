"""The paper’s checkable statements, each with the calculation that tests it."""
