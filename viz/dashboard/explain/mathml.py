"""Equations as trees of MathML, such as `["msup", ["mi", "T"], ["mn", "2"]]`.

They are not markup, since text enters the page only as text. Wherever a tree is asked for here, a
string will do: it is a number, a letter or an operator.
"""

from typing import Any

Tree = list[Any]  # a tag, and then its children
SUM, TIMES, MINUS, AT_MOST, ABOUT = "\u2211", "\u00d7", "\u2212", "\u2264", "\u2248"


def row(*items: Tree | str) -> Tree:
    return ["mrow", *map(_tree, items)]


def brackets(*items: Tree | str) -> Tree:
    return row("(", *items, ")")


def power(base: Tree | str, exponent: Tree | str) -> Tree:
    return ["msup", _tree(base), _tree(exponent)]


def fraction(above: Tree | str, below: Tree | str) -> Tree:
    return ["mfrac", _tree(above), _tree(below)]


def sum_over(first: Tree | str, last: Tree | str) -> Tree:
    return ["munderover", _tree(SUM), _tree(first), _tree(last)]


def _tree(item: Tree | str) -> Tree:
    if not isinstance(item, str):
        return item
    if item[-1].isdigit():
        return ["mn", item.replace("-", MINUS)]
    return ["mi" if item.isalpha() else "mo", item]
