"""A method's saved state as bytes. They are kept in the database, so reading them must not run any code."""

from __future__ import annotations

import io
import pickle
from typing import Any

_NUMPY = {"_reconstruct", "_frombuffer", "scalar", "dtype", "ndarray"}
_PLAIN = {"builtins": {"complex", "set", "frozenset", "range", "slice", "bytearray"}, "collections": {"deque"}}


class _Reader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> object:
        arrays = module == "numpy" or module.startswith(("numpy.core.", "numpy._core."))
        if not (name in _NUMPY if arrays else name in _PLAIN.get(module, ())):
            raise TypeError(
                f"a saved state may hold numbers, texts and NumPy arrays, in lists, tuples and dicts, "
                f"but this one has a {module}.{name}"
            )
        return super().find_class(module, name)


def encode(state: object) -> bytes:
    return pickle.dumps(state, protocol=4)


def decode(data: bytes | bytearray) -> Any:
    return _Reader(io.BytesIO(data)).load()
