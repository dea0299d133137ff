# Section 6 of Yamakawa and Okuno, "A stabilized sequential quadratic semidefinite programming method for
# degenerate nonlinear semidefinite programs": Tables 1 to 8.
#   submit run examples/papers/stabilized-sqsdp.yaml
# Problem (59) has no multipliers, so its runs end short of the tolerance, as in the paper. They take
# most of the time.
name: stabilized-sqsdp

algorithms:
  - name: stabilized-sqsdp # Algorithm 4, with the paper's stop rules: the odd tables
    params: {gamma_min: 1e-6, early_stop: false}
  - auglag-safeguarded # Appendix D: the even ones

instances:
  - family: no-slater-partition # (59), Tables 1 and 2
    params: {n: [5, 10, 15, 20]}
  - family: no-slater-basis # (60), Tables 3 and 4
    together: [{n: 15, m: [5, 10, 15]}, {n: 20, m: [7, 14, 20]}]
  - family: gaussian-channel # (61), Tables 5 and 6
    params: {n: [5, 10, 15, 20], sense: [maximize, minimize]}
  - family: nearest-correlation # (62), Tables 7 and 8
    params: {n: [5, 10, 15, 20], eta: 1e-3}

seeds: {from: 1, to: 10}

limits: {tolerance: 1e-6, criterion: absolute, iterations: 100}
