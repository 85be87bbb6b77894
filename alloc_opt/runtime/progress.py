"""How long work says where it stands."""

from collections.abc import Callable

Progress = Callable[[str, float, float], None]  # what is going on, how much is done, and of how much


def silent(label: str, done: float, total: float) -> None:
    """Show nothing."""
