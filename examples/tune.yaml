# The settings of ipm that take the fewest iterations on two kinds of problem.
#   submit tune examples/tune.yaml
name: tune

algorithms:
  - name: ipm
    search:
      mu0: {from: 1e-3, to: 10, scale: log}
      mu_factor: {from: 0.02, to: 0.8}
      mc: {from: 0.1, to: 100, scale: log}
      gamma: {from: 0.5, to: 0.999}
      direction: [hkm, nt]

instances:
  - family: nearest-correlation
    params: {n: [6, 10]}
  - family: gaussian-channel
    params: {n: [5, 10]}

seeds: {from: 1, to: 20}

limits: {tolerance: 1e-7, iterations: 300}

tune: {budget: 1000, goal: iterations, holdout: 0.3}
