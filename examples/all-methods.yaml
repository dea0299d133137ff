# Every method, with its defaults, on every built-in family that needs no file.
#   submit run examples/all-methods.yaml
#   submit report all-methods
name: all-methods

algorithms:
  - auto
  - auglag
  - auglag-safeguarded
  - ipm
  - ipm-local
  - ipm-shifted
  - least-violation
  - local-sqsdp
  - modified-barrier
  - predictor-corrector
  - qp-free
  - ssdp
  - ssdp-filter
  - stabilized-sqsdp
  - successive-linearization

instances:
  - family: nearest-correlation
    params: {n: [5, 10, 15]}
  - family: gaussian-channel
    params: {n: [5, 10, 20]}
  - family: no-slater-basis
    params: {n: [6, 10], m: 3}
  - family: no-slater-partition
    params: {n: [5, 10]}
  - family: degenerate
    params: {n: 10, kind: [redundant-equalities, no-strict-complementarity, no-interior]}
  - family: infeasible
    params: {n: 10, gap: [1, 1e-3]}
  - family: sof-h2
    params: {nx: [3, 5]}
  - textbook

seeds: {from: 1, to: 5}

limits: {tolerance: 1e-6, iterations: 500, time: 1s}
