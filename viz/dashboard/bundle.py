"""The page's scripts as one piece of text, with no build step.

They are ES modules that import each other by relative names, which neither a widget nor a file on
disk can fetch. So a few lines of JavaScript give each an address in memory.
"""

import graphlib
import json
import posixpath
import re
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("page")
_STYLES = ("base", "map", "panels", "layout")  # a later one overrides an earlier one
_RELATIVE_IMPORT = r'"(\.\.?/[\w./-]+\.js)"'  # as scripts are written: "../dom.js"
_IMPORT = r'"page:([\w.\/-]+)"'  # once resolved: "page:dom.js". JavaScript uses this pattern too.


def styles() -> str:
    return "".join((PAGE / "styles" / f"{name}.css").read_text("utf-8") for name in _STYLES)


def script_for(entry: str) -> str:
    """A module that loads `entry`, and exports what that exports by default."""
    names = sorted(file.relative_to(PAGE).as_posix() for file in PAGE.rglob("*.js"))
    sources = {name: _with_imports_resolved(name) for name in names}
    needs = {name: re.findall(_IMPORT, source) for name, source in sources.items()}
    ordered = [(name, sources[name]) for name in graphlib.TopologicalSorter(needs).static_order()]
    return f"""
        const addresses = {{}};
        for (const [name, source] of {as_json(ordered)}) {{
          const linked = source.replace(/{_IMPORT}/g, (_, other) => `"${{addresses[other]}}"`);
          const parts = [linked, "\\n//# sourceURL=bimodal/" + name];
          addresses[name] = URL.createObjectURL(new Blob(parts, {{ type: "text/javascript" }}));
        }}
        export default (await import(addresses["{entry}"])).default;
    """


def _with_imports_resolved(name: str) -> str:
    """A script's text, in which each import gives its path from the page's folder."""

    def resolved(found: re.Match[str]) -> str:
        path = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[1]))
        return f'"page:{path}"'

    return re.sub(_RELATIVE_IMPORT, resolved, (PAGE / name).read_text(encoding="utf-8"))


def as_json(value: Any) -> str:
    """With no "<", so that nothing in it can end the script that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
