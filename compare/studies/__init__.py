"""Studies of one engine: how much its convention matters, and how much the time step does."""
