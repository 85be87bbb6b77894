"""The base of every result: frozen, and strict JSON."""

import math

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def to_json(self) -> str:
        return self.model_dump_json(indent=1) + "\n"


def number(value: float | None) -> float | None:
    """A plain float, or None for what JSON cannot hold."""
    return None if value is None or not math.isfinite(value) else float(value) + 0.0
