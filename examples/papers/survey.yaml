# Yamashita and Yabe, "A survey of numerical methods for nonlinear semidefinite programming", has no
# experiments. This sweep compares its methods and their variants on the textbook problems, and on small
# instances of the control problem of its Section 6.
#   submit run examples/papers/survey.yaml
name: survey

algorithms:
  - name: auglag # Algorithms 3.1 and 3.2
    params: {penalty: [decreasing, fixed]}
  - name: modified-barrier # Algorithms 3.3 and 3.4
    params: {function: [hyperbolic, logarithmic], equalities: [pair, band]}
  - name: ssdp # Section 4.1 and Algorithm 4.1
    params: {step: [line-search, full], hessian: [exact, bfgs]}
  - name: ssdp-filter # Algorithm 4.2
    params: {hessian: [exact, bfgs]}
  - successive-linearization # (4.9) to (4.11)
  - name: ipm # Algorithms 5.1 and 5.2
    params: {direction: [hkm, nt], hessian: [exact, bfgs]}
  - name: ipm-local # Algorithms 5.3 and 5.4
    params: {direction: [aho, hkm, nt]}
  - ipm-shifted # Algorithm 5.5

instances:
  - textbook
  - family: sof-h2
    params: {nx: 3, nu: 2, ny: 2}

seeds: {from: 1, to: 5}

limits: {tolerance: 1e-6, iterations: 300, time: 10s}
