"""Which inputs a stream must list as stale, and which it may."""

from collections.abc import Iterator, Sequence


class Staleness:
    def __init__(self) -> None:
        self.allowed: set[str] = set()
        self.owed: dict[str, float] = {}  # each until its horizon reaches this time

    def note(self, name: str, surely_until: float | None) -> None:
        self.allowed.add(name)
        if surely_until is not None:
            self.owed[name] = max(self.owed.get(name, surely_until), surely_until)

    def release(self, name: str, horizon: float) -> None:
        if name in self.owed and self.owed[name] <= horizon:
            del self.owed[name]

    def faults(self, shown: Sequence[str]) -> Iterator[str]:
        if not self.owed.keys() <= set(shown) <= self.allowed or len(set(shown)) != len(shown):
            yield f"stale_inputs is {shown}; it must have {sorted(self.owed)}, and may have {sorted(self.allowed)}"
