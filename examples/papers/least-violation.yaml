# Section 6 of the paper on an SQP-type method with the least constraint violation for nonlinear
# semidefinite programming: problems (29) to (34), from the starts of Tables 2 to 7.
#   submit run examples/papers/least-violation.yaml
# The paper's violation v, its rho, |d| and its two residuals are in the details of the traces.
name: least-violation

algorithms:
  - {name: least-violation, params: {stop_kkt: 1e-4}} # the paper's stop rule
  - {name: least-violation, label: powell, params: {stop_kkt: 1e-4, clip: false}} # and a plain BFGS update

instances:
  - family: textbook # Tables 2 to 5
    params: {name: [isolated, nactive, counterexample, cusp]}
  - family: textbook # Table 6
    params: {name: rosen-suzuki}
    start:
      - [0, 0, 0, 0]
      - [1, 1, 1, 1]
      - [-1, -1, -1, -1]
      - [2, 2, 2, 2]
      - [-2, -2, -2, -2]
      - [3, 3, 3, 3]
      - [-3, -3, -3, -3]
      - [4, 4, 4, 4]
      - [-4, -4, -4, -4]
      - [5, 5, 5, 5]
      - [-5, -5, -5, -5]
      - [10, 10, 10, 10]
      - [-10, -10, -10, -10]
      - [100, 100, 100, 100]
      - [-100, -100, -100, -100]
  - family: textbook # Table 7
    params: {name: hs71-psd}
    start:
      - [1, 1, 1, 1, 1, 1]
      - [2, 2, 2, 2, 2, 2]
      - [3, 3, 3, 3, 3, 3]
      - [4, 4, 4, 4, 4, 4]
      - [5, 5, 5, 5, 5, 5]

limits: {tolerance: 1e-6, criterion: absolute}
