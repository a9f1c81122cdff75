"""Keeps a kernel's machine code on disk, in a folder that is named after its fingerprint.

Numba's own cache notices a change to the kernel's file, but not to what it uses from other files.
"""

from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.core.sigutils import normalize_signature

from bimodal.agents.support.fingerprints import fingerprint

_CONFIG: Any = numba.config


class KernelCache(NullCache):
    """Chooses the folder at the kernel's first call. When the kernel is defined, those further
    down its file do not exist yet."""

    def __init__(self, kernel: Any, root: Path) -> None:
        self._kernel, self._root = kernel, root

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        return self._numbas_cache(sig).load_overload(sig, target_context)

    def save_overload(self, sig: Any, cres: Any) -> None:
        self._numbas_cache(sig).save_overload(sig, cres)

    def _numbas_cache(self, signature: Any) -> Any:
        argument_types, _ = normalize_signature(signature)
        folder = self._root / "kernels" / fingerprint([self._kernel, *argument_types])
        usual, _CONFIG.CACHE_DIR = _CONFIG.CACHE_DIR, str(folder)
        try:
            return FunctionCache(self._kernel.py_func)
        except RuntimeError:  # the kernel's file has gone, or no folder can be written to
            return NullCache()
        finally:
            _CONFIG.CACHE_DIR = usual
