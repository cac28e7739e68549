"""A count of the engine's heavy work, in about milliseconds. Unlike a clock, it reads the same on every run."""

import threading


class Meter(threading.local):
    """Each thread has its own count."""

    spent = 0.0

    def add(self, milliseconds: float) -> None:
        # Sixteenths add exactly, so a difference of two readings does not depend on what was counted before.
        self.spent += round(milliseconds * 16) / 16


METER = Meter()
