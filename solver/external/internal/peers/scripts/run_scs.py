"""SCS as a program."""

from __future__ import annotations

import ctypes
from typing import TYPE_CHECKING

import numpy as np
import scs
from cone_form import Answer, ConeForm

if TYPE_CHECKING:
    from conesweep_problem import Problem

CLAIMS = {scs.SOLVED: "kkt", scs.INFEASIBLE: "infeasible", scs.UNBOUNDED: "unbounded"}


def solve(problem: Problem, params: dict[str, float]) -> None:
    options = params | {name: int(params[name]) for name in ("max_iters", "acceleration_lookback")}

    def run(form: ConeForm) -> Answer:
        data = {"P": form.P, "A": form.A, "b": form.b, "c": form.c}
        cone = {"z": form.zeros, "l": form.nonnegatives, "s": form.orders}
        tolerance = problem.tolerance
        found = scs.SCS(data, cone, eps_abs=tolerance, eps_rel=tolerance, **options).solve()
        ctypes.CDLL(None).fflush(None)  # its log belongs to this run
        info = found["info"]
        seconds = (info["setup_time"] + info["solve_time"]) / 1000
        claim = CLAIMS.get(info["status_val"], "no_verdict")
        return Answer(found["x"], found["y"], claim, info["status"], info["iter"], seconds)

    ConeForm(problem, np.triu_indices).serve(run)
