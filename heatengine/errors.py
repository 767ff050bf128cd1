"""The two ways in which a call ends without a finished result."""

from heatengine.results import Result


class InputError(ValueError):
    """The request cannot be met. The message names the value, the cause and the remedy."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run.

    Attributes:
        partial: The estimate so far, or None if there is none yet.
    """

    def __init__(self, partial: Result | None = None) -> None:
        super().__init__()
        self.partial = partial
