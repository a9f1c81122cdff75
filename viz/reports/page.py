"""Builds an HTML page that needs no other file. Whatever it is given as text stays text."""

import base64
import contextlib
import html
import io
import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from bimodal.model import InputError
from bimodal.model.results import derived, storage
from bimodal.model.support.version import VERSION
from bimodal.viz.figures.folders import FolderRemover
from bimodal.viz.figures.lettering import cure_for, make_readable, reword

_STYLE = Path(__file__).with_name("report.css")


class Page:
    def __init__(self, folder: Path, title: str, files: Iterable[Path] = ()) -> None:
        """The page is to be handed on, so it shows `files`, and any other path, by name alone."""
        self._folder, self._title = folder, title
        self._without_folders = FolderRemover(files)
        self._numbers: dict[str, int] = {}  # for the names that figures cannot draw
        self._parts: list[str] = []
        self._figures: dict[str, bytes] = {}
        self.add("h1", title)

    def add(self, tag: str, text: str, kind: str = "") -> None:
        self._parts.append(f"<{tag}{_class(kind)}>{self._safe(text)}</{tag}>")

    def say(self, *sentences: str, kind: str = "") -> None:
        if text := " ".join(filter(None, sentences)):
            self.add("p", text, kind)

    def bullets(self, items: Iterable[str], kind: str = "") -> None:
        with self.within("ul", kind):
            for item in filter(None, items):
                self.add("li", item)

    def tiles(self, figures: Iterable[tuple[str, str]]) -> None:
        """Each is a number, and what it is."""
        with self.within("div", "tiles"):
            self._parts += [f"<div><b>{self._safe(a)}</b>{self._safe(b)}</div>" for a, b in figures]

    def table(self, table: pd.DataFrame, kind: str = "") -> None:
        with self.within("div", f"table {kind}".strip()), self.within("table"):
            with self.within("thead"), self.within("tr"):
                for name in table.columns:
                    self.add("th", str(name))
            for row in table.itertuples(index=False):
                with self.within("tr"):
                    for cell in row:
                        self.add("td", str(cell))

    def figure(self, name: str, figure: Any, about: str, kind: str = "wide") -> None:
        """It is also saved beside the page, as PNG and SVG."""
        reword(figure, self._without_folders)
        numbered = make_readable(figure, self._numbers)
        for form in ("png", "svg"):
            figure.savefig(drawn := io.BytesIO(), format=form, dpi=200)
            self._figures[f"{name}.{form}"] = drawn.getvalue()
            figure.set_layout_engine("none")  # once is enough
        key = "; ".join(f"[{self._numbers[each]}] {each}" for each in numbered)
        self.image(self._figures[f"{name}.svg"], about, kind, caption=key)

    def image(self, svg: bytes, about: str, kind: str = "wide", caption: str = "") -> None:
        source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
        with self.within("figure", kind):
            self._parts.append(f'<img alt="{self._safe(about)}" src="{source}">')
            if caption:
                self.add("figcaption", caption, "quiet")

    def link(self, address: str, text: str) -> None:
        self._parts.append(f'<p><a href="{html.escape(address)}">{self._safe(text)}</a></p>')

    @contextlib.contextmanager
    def within(self, tag: str, kind: str = "") -> Iterator[None]:
        self._parts.append(f"<{tag}{_class(kind)}>")
        yield
        self._parts.append(f"</{tag}>")

    @contextlib.contextmanager
    def together(self, heading: str = "", tag: str = "h2") -> Iterator[None]:
        """What is not to be split between two printed pages."""
        with self.within("div", "together"):
            if heading:
                self.add(tag, heading)
            yield

    @contextlib.contextmanager
    def folded(self, title: str, kind: str = "") -> Iterator[None]:
        with self.within("details", kind):
            self.add("summary", title)
            yield

    def write(self) -> Path:
        self.say(f"Made with bimodal {VERSION}.", kind="quiet")
        head = (
            '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{self._safe(self._title)}</title><style>{_STYLE.read_text('utf-8')}</style>"
        )
        try:
            for name, content in self._figures.items():
                (self._folder / name).write_bytes(content)
            text = "\n".join([head, "<main>", *self._parts, "</main></html>\n"])
            storage.write_whole(self._folder / "report.html", text)
            derived.record(self._folder / name for name in ("report.html", *self._figures))
        except OSError as error:
            raise InputError(f"Cannot write to {self._folder}: {error.strerror}.") from None
        if self._numbers:
            logging.getLogger("bimodal").warning(
                "Note: the figures cannot draw the letters of some names, such as %s. They show "
                "numbers instead, which the report explains under each figure. To see the names, "
                "%s.",
                *(next(iter(self._numbers)), cure_for(self._numbers)),
            )
        return self._folder / "report.html"

    def _safe(self, text: str) -> str:
        return html.escape(self._without_folders(text))


def _class(kind: str) -> str:
    return f' class="{kind}"' if kind else ""
