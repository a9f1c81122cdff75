"""The kinds of block that an explanation is made of. page/panels/blocks.js shows them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from bimodal.viz.dashboard.explain.mathml import Tree

Block = dict[str, Any]


def text(words: str, tone: str = "") -> Block:
    return {"text": words, "tone": tone} if tone else {"text": words}


def table(head: Sequence[str], rows: Iterable[Sequence[Any]], chosen: int = -1) -> Block:
    cells = [[f"{c:z.1f}" if isinstance(c, float) else str(c) for c in row] for row in rows]
    return {"head": head, "rows": cells, "chosen": chosen}


def formula(name: str, meaning: str, lines: Iterable[tuple[str, Tree]]) -> Block:
    """An equation: what it is for, then its form and its numbers. Each line has a label, which may
    be blank. MathML does not wrap, so a line must be short."""
    labelled = [{"label": label, "math": tree} for label, tree in lines]
    return {"formula": name, "meaning": meaning, "lines": labelled}


def during(blocks: Iterable[Block], from_min: float, until_min: float = math.inf) -> list[Block]:
    if until_min <= from_min:  # they would never be shown
        return []
    span = {"from": round(from_min, 6)} | (
        {"until": round(until_min, 6)} if until_min < math.inf else {}
    )
    return [block | span for block in blocks]
