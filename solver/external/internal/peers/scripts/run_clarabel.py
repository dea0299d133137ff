"""Clarabel as a program."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

import clarabel
import numpy as np
import scipy.linalg  # noqa: F401 (Clarabel would load it on the time of its first run)
from cone_form import Answer, ConeForm

if TYPE_CHECKING:
    from conesweep_problem import Problem

CLAIMS = {"Solved": "kkt", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}


def solve(problem: Problem, params: dict[str, float]) -> None:
    settings = clarabel.DefaultSettings()
    settings.max_iter = min(problem.max_iterations, 2**31)
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = problem.tolerance
    if hasattr(settings, "max_threads"):  # older releases have only one
        settings.max_threads = 1
    for name, value in params.items():
        setattr(settings, name, value)

    def run(form: ConeForm) -> Answer:
        cones = [clarabel.ZeroConeT(form.zeros), clarabel.NonnegativeConeT(form.nonnegatives)]
        cones += [clarabel.PSDTriangleConeT(order) for order in form.orders]
        began = time.perf_counter()
        found = clarabel.DefaultSolver(form.P, form.c, form.A, form.b, cones, settings).solve()
        seconds = time.perf_counter() - began
        phrase = str(found.status)
        claim = CLAIMS.get(phrase, "no_verdict")
        return Answer(np.array(found.x), np.array(found.z), claim, phrase, found.iterations, seconds)

    ConeForm(problem, np.tril_indices).serve(run)
