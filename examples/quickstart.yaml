# Three methods on four kinds of problem: 640 runs.
#   submit run examples/quickstart.yaml
name: quickstart

algorithms:
  - name: stabilized-sqsdp
    params: {sigma0: [0.1, 0.01]} # a list is an axis of the grid
  - auglag-safeguarded            # a bare name takes the defaults
  - predictor-corrector           # for convex quadratic problems; not_applicable to the others

instances:
  - family: nearest-correlation
    params: {n: [5, 10, 15]}
  - family: gaussian-channel
    params: {n: [5, 10]}
  - family: no-slater-basis       # the last two have no strictly feasible point
    params: {n: [6, 8], m: 3}
  - family: no-slater-partition
    params: {n: 4}

seeds: {from: 1, to: 20}

limits: {tolerance: 1e-6, iterations: 200}
