"""Load a method's file, and serve runs of its function solve(problem, params) until the driver goes."""

from __future__ import annotations

import faulthandler
import importlib.util
import inspect
import linecache
import os
import random
import struct
import sys
import traceback
import types
from collections.abc import Callable
from typing import TYPE_CHECKING

import conesweep_wire as protocol

if TYPE_CHECKING:
    from conesweep_problem import Problem

    Params = dict[str, bool | int | float | str]
    Solve = Callable[[Problem, Params], object]

CLIENT_DIR = os.path.dirname(os.path.abspath(__file__))


def load(name: str) -> Solve:
    """Run the method's file as a module, and return its function."""
    stem = os.path.splitext(name)[0]  # under its own name, included files and child processes can import it
    module = types.ModuleType(stem if stem.isidentifier() and importlib.util.find_spec(stem) is None else "conesweep_method")
    sys.path.insert(0, os.getcwd())
    module.__file__ = os.path.abspath(name)
    sys.modules[module.__name__] = module
    with open(name, encoding="utf-8", errors="replace") as file:
        source = file.read()
    linecache.cache[name] = (len(source), None, source.splitlines(True), name)
    exec(compile(source, name, "exec", dont_inherit=True), module.__dict__)  # noqa: S102 (the text is UTF-8 by now, whatever it declares)
    solve: Solve | None = getattr(module, "solve", None)
    if not callable(solve):
        raise TypeError(f"{name} has no function solve(problem, params)")
    return solve


def receive_run(wire: protocol.Wire) -> tuple[Params, bytearray | None, bytearray]:
    """Wait for a run, and return its parameters, its saved state and its description."""
    params: Params = {}
    saved = None
    while True:
        kind, body = wire.receive()
        if kind == protocol.RUN:
            return params, saved, body
        if kind == protocol.SAVED:
            saved = body
            continue
        name, _, value = body.decode(errors="replace").partition("=")
        if kind == protocol.NUMBER:
            params[name] = int(value) if value.lstrip("-").isdigit() else float(value)
        else:
            params[name] = value == "true" if kind == protocol.FLAG else value


def serve(wire: protocol.Wire, name: str) -> None:
    import numpy as np
    from conesweep_problem import Problem, RunEnded

    def reseed() -> None:
        random.seed(0)
        np.random.seed(0)

    reseed()
    solve = load(name)
    wire.send(protocol.HELLO, struct.pack("<d", protocol.VERSION))
    while True:
        params, saved, description = receive_run(wire)
        problem = Problem(wire, description, saved)
        reseed()
        try:
            hand_back(problem, solve(problem, params))
        except RunEnded:
            pass
        del problem
        wire.send(protocol.END)


def hand_back(problem: Problem, result: object) -> None:
    """Report each iterate that a generator yields, and what it or a plain function returns."""

    def report(iterate: object) -> None:
        if isinstance(iterate, tuple):
            if len(iterate) != 3:
                raise ValueError(f"an iterate is x or (x, y, Z), not a tuple of {len(iterate)}")
            problem.report(*iterate)
        else:
            problem.report(iterate)  # type: ignore[arg-type]

    if inspect.isgenerator(result):
        steps = result
        try:
            while True:
                report(next(steps))
        except StopIteration as end:
            result = end.value
        finally:
            steps.close()
    if result is not None:
        report(result)


def tell_failure(wire: protocol.Wire, error: BaseException) -> None:
    """Print the traceback without this client's frames, and give the driver its last line."""
    summary = traceback.TracebackException.from_exception(error)
    summary.stack[:] = [frame for frame in summary.stack if not os.path.abspath(frame.filename).startswith(CLIENT_DIR)]
    folder = os.path.dirname(CLIENT_DIR) + os.sep
    print("".join(summary.format()).replace(folder, ""), end="", file=sys.__stderr__, flush=True)
    if isinstance(error, ModuleNotFoundError) and error.name and "." not in error.name:
        wire.send_text(
            protocol.MISSING,
            f"{sys.executable} has no module {error.name}; install it, set CONESWEEP_PYTHON, "
            f"or if it is a file of yours, add the line `# conesweep: include {error.name}.py`",
        )
        return
    own = [frame for frame in summary.stack if os.path.abspath(frame.filename).startswith(folder)]
    place = f"{own[-1].filename.replace(folder, '')}:{own[-1].lineno}: " if own else ""
    wire.send_text(protocol.ERROR, f"{place}{type(error).__name__}: {error}".removesuffix(": "))


def main() -> None:
    faulthandler.enable()
    wire = protocol.Wire()
    name = sys.argv.pop(1)
    try:
        serve(wire, name)
    except BaseException as error:  # noqa: BLE001 (sys.exit is a failure too)
        tell_failure(wire, error)
        os._exit(1)


if __name__ == "__main__":
    main()
