"""Stretches a story's few dozen whole times over seconds or years of real time."""

import math
from dataclasses import dataclass

SECOND = 1_000_000  # real times are Unix microseconds
DAY = 86_400 * SECOND
NEVER = -math.inf

# Times before the chasm lie decades earlier still. No duration in a formula spans the empty times around it,
# so its width changes no result.
CHASM = -30
ANCIENT = range(-60, -54)
DECADES = 30 * 365 * 86_400


def midnight(real: float) -> float:
    return real if math.isinf(real) else real - real % DAY


@dataclass(frozen=True)
class Timeline:
    origin: int = 0  # time zero in Unix seconds, on a tick
    unit: int = 1  # seconds

    @property
    def leap(self) -> int:
        """The width of the chasm in units. It is even, to keep ticks of two in step."""
        return DECADES // self.unit // 2 * 2

    def seconds(self, time: int) -> int:
        return self.origin + (time - self.leap if time < CHASM else time) * self.unit

    def real(self, time: float) -> float:
        return time if math.isinf(time) else self.seconds(time) * SECOND

    def floor(self, real: float) -> float:
        """The last time of the story that is not after a real one."""
        if math.isinf(real):
            return real
        time = (real // SECOND - self.origin) // self.unit
        return time if time >= CHASM else min(time + self.leap, CHASM - 1)

    def ceiling(self, real: float) -> float:
        time = self.floor(real)
        return time if self.real(time) == real else time + 1

    def describe(self, real: float) -> str:
        if real == NEVER:
            return "none"
        time = self.floor(real)
        if self.real(time) == real:
            return str(time)
        if self.real(time + 1) == real + 1:
            return f"just before {time + 1}"
        return f"{time} + {(real - self.real(time)) / SECOND} s"
