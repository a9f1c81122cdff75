"""Finds a table's columns by their usual names, whatever their case and spacing."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bimodal.agents.support.errors import InputError


class MissingColumn(InputError):
    """A table lacks a column that its reader needs. It may be a table of another kind."""


def plain_name(name: Any) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


@dataclass(frozen=True)
class Columns:
    """What a reader wants of a table."""

    aliases: Mapping[str, str]  # for each role, its other names, the preferred first
    needs: Sequence[Sequence[str]]  # each need is met by one of its sets of roles, as in "x y"
    cure: str = "Rename the columns."
    chosen: Mapping[str, str] = field(default_factory=dict)  # the user's own names, by role
    rows_at_once: int | None = None  # a smaller chunk than usual, for a quick look at a large file
    # Roles that are only passed on, as text. Of two such columns of one name, the first will do.
    labels: Sequence[str] = ()

    def find(self, header: Sequence[Any]) -> dict[str, int]:
        """The position of each role that is there."""
        names = [plain_name(name) for name in header]
        found = {}
        for role, wanted in self._wanted.items():
            if name := next((each for each in wanted if each in names), None):
                found[role] = names.index(name)
        return found

    @functools.cached_property
    def _wanted(self) -> dict[str, list[str]]:
        """The plain names of each role. Many rows are tried as the header, so they are kept."""
        taken = {plain_name(name) for name in self.chosen.values()}
        wanted = {}
        for role, others in self.aliases.items():
            usual = [plain_name(name) for name in (role, *others.split())]
            wanted[role] = [name for name in usual if name not in taken]
            if role in self.chosen:
                wanted[role] = [plain_name(self.chosen[role])]
        return wanted

    def roles_by_name(self, header: Sequence[Any]) -> dict[str, str]:
        """Each column that has a usual name, with the role that the name suggests."""
        roles = {
            plain_name(name): role
            for role, others in self.aliases.items()
            for name in (role, *others.split())
        }
        return {name: roles[plain_name(name)] for name in header if plain_name(name) in roles}

    def missing(self, found: Mapping[str, int]) -> list[str]:
        absent = [f'"{name}"' for role, name in self.chosen.items() if role not in found]
        for need in self.needs:
            if not any(set(roles.split()) <= set(found) for roles in need):
                lacks = [[role for role in roles.split() if role not in found] for roles in need]
                begun = [
                    each for each, roles in zip(lacks, need, strict=True) if " ".join(each) != roles
                ]
                absent.append(" or ".join(", ".join(each) for each in begun or lacks))
        return absent

    def settle(self, header: Sequence[Any], name: str) -> dict[str, int]:
        """The roles to read: for each need one set, and all that no need names."""
        found = self.find(header)
        if absent := self.missing(found):
            shown = ", ".join(str(each) for each in header if each not in (None, ""))
            raise MissingColumn(
                f"{name} has no column for {'; nor for '.join(absent)}. "
                f"Its columns are: {shown!r:.400}. {self.cure}"
            )
        for need in self.needs:
            whole = [roles.split() for roles in need if set(roles.split()) <= set(found)]
            best = max(whole, key=lambda roles: bool(self.chosen.keys() & roles))
            for role in set(" ".join(need).split()) - set(best):
                found.pop(role, None)
        names = [plain_name(each) for each in header]
        for role, position in found.items():
            if names.count(names[position]) > 1 and role not in self.labels:
                raise InputError(f"{name} has two columns named {header[position]}. Remove one.")
        return found
