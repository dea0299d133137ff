# Section 5 of Yamakawa's paper on the locally convergent stabilized SQSDP method: five instances each of
# problems (95), (96) and (97).
#   submit run examples/papers/local-sqsdp.yaml
# Its Figures 1 to 3 plot sigma, which is in the details of the traces, in the rows with phase = local.
name: local-sqsdp

algorithms:
  - {name: local-sqsdp, params: {stop: 1e-8}} # the paper's stop rule

instances:
  - family: gaussian-channel # (95)
    params: {n: 10}
  - family: nearest-correlation # (96)
    params: {n: 10, eta: 1e-3}
  - family: no-slater-basis # (97)
    params: {n: 15, m: 10}

seeds: {from: 1, to: 5}

limits: {tolerance: 1e-8, criterion: absolute, iterations: 100}
