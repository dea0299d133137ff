# Which method survives the loss of which condition? Each kind of the family degenerate breaks one.
#   submit run examples/degeneracy.yaml
# To approach a failure, sweep the family's parameter degree down to 0.
name: degeneracy

algorithms:
  - stabilized-sqsdp
  - local-sqsdp
  - auglag-safeguarded
  - auglag
  - modified-barrier
  - ssdp
  - ssdp-filter
  - successive-linearization
  - ipm
  - ipm-shifted
  - ipm-local
  - least-violation
  - qp-free
  - auto

instances:
  - family: degenerate
    params:
      n: 12
      kind: [regular, redundant-equalities, no-interior, many-multipliers, no-strict-complementarity, no-curvature]

seeds: {from: 1, to: 10}

limits: {tolerance: 1e-8, iterations: 200}
diagnose: true
