"""How a result shows itself in Python: as a frame, a line or a notebook's table. pandas is loaded only then."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, object]
_TEXTS = ("verdict", "explanation", "status", "precise", "warmed_up")  # how the names of such columns end
_MOST_ROWS, _MOST_REMARKS = 30, 12


def frame(rows: list[Row]) -> "pd.DataFrame":
    """A column of figures is numeric even where it is blank throughout."""
    import pandas as pd

    table = pd.DataFrame(rows)
    blank = [name for name in table.columns if not name.endswith(_TEXTS) and table[name].isna().all()]
    return table.astype(dict.fromkeys(blank, float))


class _Count(int):
    def __repr__(self) -> str:
        return f"<{int(self)} item{'s' * (self != 1)}>"


def brief(record: object, figures: Sequence[str], counted: Sequence[str] = ()) -> Iterator[tuple[str, object]]:
    """The fields of a short `repr`."""
    for name in (*figures, *counted):
        value = getattr(record, name)
        if value not in (None, ()):
            yield (
                name,
                _Count(len(value)) if name in counted else float(f"{value:.6g}") if isinstance(value, float) else value,
            )


def in_notebook(record: object, table: "pd.DataFrame", remarks: Sequence[str]) -> str:
    """The classes keep a notebook from setting text between dollar signs as a formula."""
    rows = table.dropna(axis=1, how="all").to_html(
        index=False, na_rep="", float_format="{:,.2f}".format, max_rows=_MOST_ROWS
    )
    items = "".join(f"<li>{escape(each)}</li>" for each in remarks[:_MOST_REMARKS])
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(repr(record))}</p>{rows}<ul>{items}</ul></div>'
