"""What each change to a calibrated service does, as text for a terminal."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bimodal.viz.reports.wording import label_of, shown


def changes_text(table: pd.DataFrame, keys: Sequence[str]) -> str:
    """A paragraph for each setting in a table from `compare`. The first is the fitted one."""
    width = max(len(label_of(metric)) for metric in table.metric)
    lines = []
    for number, (values, rows) in enumerate(table.groupby(list(keys), sort=False, dropna=False)):
        setting = ", ".join(f"{k} = {_plain(v)}" for k, v in zip(keys, values, strict=True))
        lines += ["", f"{'With' if number else 'As fitted:'} {setting}"]
        for row in rows.itertuples():
            line = f"  {label_of(row.metric):{width}}  {shown(row.metric, row.mean):>9}"
            lines.append(f"{line}  {_change(row)}" if number else line)
    if table.difference_low.notna().any():
        lines += ["", "Changes are from the fitted scenario. Brackets are their 95% intervals."]
    return "\n".join(lines).replace("\u2212", "-")  # which every terminal can show


def _plain(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _change(row: Any) -> str:
    change, low, high = (
        shown(row.metric, value, signed=True)
        for value in (row.difference, row.difference_low, row.difference_high)
    )
    return f"{change:>12}" + (f"  [{low} to {high}]" if pd.notna(row.difference_low) else "")
