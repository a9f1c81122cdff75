"""A digest of everything that goes into a kernel's machine code.

Numba copies the kernels that a kernel calls, and the constants that it reads, into its machine
code. So the digest follows each name in the kernel to its value, in whatever file that is.
"""

import enum
import functools
import hashlib
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

# Numba has its own code for these, and notices by itself when its version changes.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def fingerprint(values: Iterable[Any]) -> str:
    """`values` are kernels, and perhaps numba's types of their arguments."""
    facts = _Walk().facts(tuple(values))
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]


class _Walk:
    """Describes values in lines of text that are the same in every process."""

    def __init__(self) -> None:
        self._seen: dict[Any, int] = {}

    def facts(self, value: Any) -> Iterator[str]:
        if is_jitted(value):
            yield repr(sorted(value.targetoptions.items()))
            yield from self.facts(value.py_func)
        elif isinstance(value, FunctionType | type):
            yield from self._definition(value)
        elif isinstance(value, tuple):
            yield f"{len(value)} items {getattr(value, '_fields', '')}"
            for item in value:
                yield from self.facts(item)
        elif isinstance(value, types.BaseTuple):
            # Numba tells named tuples apart by their fields' types, but not by their names.
            yield from self.facts((getattr(value, "fields", ()), getattr(value, "types", ())))
        elif isinstance(value, np.ndarray):
            yield f"{value.dtype!r} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, enum.Enum):
            yield from self.facts((value.name, value.value))
        elif isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype):
            yield repr(value)
        else:  # such as None, or np.sqrt
            yield f"{type(value).__name__} {getattr(value, '__name__', '')}"

    def _definition(self, value: FunctionType | type) -> Iterator[str]:
        if value in self._seen:  # kernels share their parts, and may call themselves
            yield f"again {self._seen[value]}"
            return
        self._seen[value] = len(self._seen)
        yield value.__qualname__
        if _in_a_library(value.__module__):
            return
        if isinstance(value, FunctionType):
            yield from self._function(value)
        elif issubclass(value, enum.Enum):
            yield from self.facts(tuple(value.__members__.items()))
        else:  # a named tuple
            defaults = getattr(value, "_field_defaults", {})
            yield from self.facts((getattr(value, "_fields", ()), tuple(defaults.items())))

    def _function(self, function: FunctionType) -> Iterator[str]:
        # The code that was loaded, and not its file, which may have been edited since.
        instructions, names = _read_code(function.__code__)
        yield instructions
        yield from self.facts(function.__defaults__)
        yield from self.facts(tuple(cell.cell_contents for cell in function.__closure__ or ()))
        yield from self._named(names, function.__globals__)

    def _named(
        self, names: tuple[str, ...], scope: dict[str, Any], within: tuple[ModuleType, ...] = ()
    ) -> Iterator[str]:
        """The values that `names` have in a module, and in those that it imports whole."""
        for name in (name for name in names if name in scope):
            value = scope[name]
            yield name
            yield from self.facts(value)
            whole_module = isinstance(value, ModuleType) and not _in_a_library(value.__name__)
            if whole_module and value not in within:  # as in `record.NOBODY`
                yield from self._named(names, vars(value), (*within, value))


@functools.cache
def _read_code(code: CodeType) -> tuple[str, tuple[str, ...]]:
    """A digest of the instructions, and the names that they use. Line numbers play no part."""
    names, constants = list(code.co_names), []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):  # an inner function or a comprehension
            inner, inner_names = _read_code(constant)
            constants.append(inner)
            names += inner_names
        elif isinstance(constant, frozenset):  # whose order differs from process to process
            constants.append(repr(sorted(map(repr, constant))))
        else:
            constants.append(repr(constant))
    about = (code.co_code, code.co_varnames, code.co_names, constants)
    return hashlib.sha256(repr(about).encode()).hexdigest(), tuple(dict.fromkeys(names))


def _in_a_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES
