# auto against six methods of the papers, on every built-in family that needs no file.
#   submit run examples/compare.yaml
#   submit report compare
name: compare

algorithms:
  - auto
  - stabilized-sqsdp
  - auglag-safeguarded
  - modified-barrier
  - ssdp
  - ipm
  - least-violation

instances:
  - family: nearest-correlation
    params: {n: [5, 10, 15]}
  - family: gaussian-channel
    params: {n: [5, 10, 20]}
  - family: no-slater-basis
    params: {n: [6, 10], m: 3}
  - family: no-slater-partition
    params: {n: 4}
  - family: degenerate
    params: {n: 10, kind: [redundant-equalities, no-strict-complementarity, no-interior]}
  - family: infeasible
    params: {n: 10, gap: [1, 1e-3]}
  - family: sof-h2
    params: {nx: [3, 4]}
  - textbook

seeds: {from: 1, to: 10}

limits: {tolerance: 1e-6, iterations: 200, time: 5s}
