"""The time limit on one piece of work, and its progress."""

import time

from heatengine.results import Progress

_SPEED_KNOWN_AFTER = 0.5, 1e7
"""Seconds and walker-steps. Before both, one pause of the machine could pass for its speed."""


class TimeUpError(Exception):
    """The time limit has passed, or certainly would before the work could tell anything."""


class TimeBudget:
    """Watches the walker-steps go by, and raises TimeUpError at the limit."""

    def __init__(self, max_seconds: float, progress: Progress | None = None) -> None:
        self.max_seconds = max_seconds
        self.walker_steps = 0
        self._progress = progress
        self._began = time.perf_counter()
        self._goal = 0.0
        self._essential = False
        self._doing = ""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def expect(self, walker_steps: float, doing: str, first: bool = False) -> None:
        """Announce more work. The first starts the clock, and is given up if hopelessly long."""
        if first:
            self._began = time.perf_counter()  # so that compiling a kernel is not charged
        self._goal = self.walker_steps + walker_steps
        self._doing, self._essential = doing, first

    def seconds_for(self, walker_steps: float) -> float:
        """The time that so many steps would take, at the speed so far."""
        return self.seconds * walker_steps / max(self.walker_steps, 1)

    def seconds_to_goal(self) -> float:
        """The time that all the announced work would take."""
        return self.seconds_for(self._goal)

    def hopeless(self, seconds: float) -> bool:
        """Whether work of this length is so far past the limit that waiting is pointless."""
        least_seconds, least_steps = _SPEED_KNOWN_AFTER
        known = self.seconds > least_seconds and self.walker_steps > least_steps
        return known and seconds > 4 * self.max_seconds

    def watch(self, walker_steps: int) -> None:
        self.walker_steps += walker_steps
        if self._progress:
            self._progress(min(self.walker_steps / max(self._goal, 1), 1), self._doing)
        if self.seconds > self.max_seconds or (
            self._essential and self.hopeless(self.seconds_to_goal())
        ):
            raise TimeUpError
