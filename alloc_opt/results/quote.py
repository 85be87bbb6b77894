"""What `quote` returns."""

from typing import Literal

from alloc_opt.domain.record import Record


class Quote(Record):
    """A closed line's waits are None."""

    ride: str
    alpha: float
    alpha_from: Literal["argument", "current_alpha", "plan"]
    inline_wait_minutes: float | None
    offline_wait_minutes: float | None
    offline_wait_refined_minutes: float | None
    joins: Literal["inline", "offline"]
    warnings: tuple[str, ...] = ()
    # The rest is for timed passes, whose waits are None once they have sold out.
    sold_out: bool | None = None
    return_at: str | None = None  # of the next pass
    passes_left: int | None = None
    pass_price: float | None = None
