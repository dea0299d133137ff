"""The messages of conesweep's protocol, version 1, on descriptors 3 and 4."""

from __future__ import annotations

import io
import os
import struct

VERSION = 1

NUMBER, FLAG, TEXT, SAVED, RUN, ANSWER, STOP = range(1, 8)
(
    HELLO, OBJECTIVE, EQUALITIES, BLOCKS, GRADIENT, JACOBIAN, BLOCK_DERIVATIVES, HESSIAN, LAGRANGIAN_GRADIENT,
    ITERATE, NOTE, STATE, CLAIM, END, ERROR, MISSING,
) = range(10, 26)

_HEADER = struct.Struct("<qq")
_MAX_TEXT = 4096


class Wire:
    """The two pipes to the driver."""

    def __init__(self) -> None:
        for descriptor in (3, 4):
            os.set_inheritable(descriptor, False)
        self._in = io.BufferedReader(io.FileIO(3, "r"), 1 << 16)
        self._out = io.BufferedWriter(io.FileIO(4, "w"), 1 << 16)

    def send(self, kind: int, body: bytes = b"") -> None:
        self._out.write(_HEADER.pack(kind, len(body)) + body)
        self._out.flush()

    def send_text(self, kind: int, text: str) -> None:
        self.send(kind, text.encode(errors="replace")[:_MAX_TEXT])

    def receive(self) -> tuple[int, bytearray]:
        """Return the next message. If the driver has gone, end the process."""
        header = self._in.read(_HEADER.size)
        if len(header) < _HEADER.size:
            os._exit(0)
        kind, length = _HEADER.unpack(header)
        body = bytearray(length)
        if length and self._in.readinto(body) < length:
            os._exit(0)
        return kind, body
