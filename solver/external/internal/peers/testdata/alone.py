"""Solve a file of SDPLIB with SCS or Clarabel, and with no code of conesweep: alone.py SOLVER FILE SECONDS."""

import re
import sys
from pathlib import Path

import numpy as np
from scipy import sparse

name, path, seconds = sys.argv[1:]
lines = [re.sub("[,{}()]", " ", line).split() for line in Path(path).read_text().splitlines() if line.strip() and line[0] not in '*"']
n, count = int(lines[0][0]), int(lines[1][0])
sizes = [int(word) for word in lines[2][:count]]
c = np.array(lines[3], float)

scalars = -sum(size for size in sizes if size < 0)
orders = [size for size in sizes if size > 0]
first, height = {}, 0
for block in sorted(range(count), key=lambda k: sizes[k] > 0):
    first[block] = height
    height += sizes[block] * (sizes[block] + 1) // 2 if sizes[block] > 0 else -sizes[block]

F = sparse.dok_matrix((height, n + 1))
for line in lines[4:]:
    k, block = int(line[0]), int(line[1]) - 1
    i, j = sorted((int(line[2]) - 1, int(line[3]) - 1))
    if sizes[block] < 0:
        at = i
    elif name == "scs":
        at = i * sizes[block] - i * (i + 1) // 2 + j
    else:
        at = j * (j + 1) // 2 + i
    F[first[block] + at, k] = float(line[4]) * (1 if i == j else np.sqrt(2))
data = -F.tocsc()
A, b = data[:, 1:], data[:, 0].toarray().ravel()

if name == "scs":
    import scs

    # Its default tolerance of 1e-4 would leave few digits to compare.
    info = scs.solve({"A": A, "b": b, "c": c}, {"l": scalars, "s": orders}, eps_abs=1e-7, eps_rel=1e-7, time_limit_secs=float(seconds))["info"]
    status, objective = info["status"], info["pobj"]
else:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.time_limit = float(seconds)
    cones = [clarabel.NonnegativeConeT(scalars)] + [clarabel.PSDTriangleConeT(order) for order in orders]
    found = clarabel.DefaultSolver(sparse.csc_matrix((n, n)), c, A, b, cones, settings).solve()
    status, objective = found.status, found.obj_val
print(f"status {status}\nobjective {objective}", flush=True)
