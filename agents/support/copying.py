"""Lets an object that holds machine code, or views of its own arrays, be copied and pickled."""

from typing import Any, ClassVar


class Rebinding:
    """`_bind` makes the attributes named in `_bound`. A copy leaves them out, and makes its own."""

    _bound: ClassVar[tuple[str, ...]] = ()

    def _bind(self) -> None:
        """It may not ask other objects, since their copies may not be whole yet."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in self._bound}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)
        self._bind()
