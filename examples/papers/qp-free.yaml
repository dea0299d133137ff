# Section 5 of "A globally convergent QP-free algorithm for nonlinear semidefinite programming".
#   submit run examples/papers/qp-free.yaml
# As printed, the method stops at |d0| <= 1e-4. That is short of the tolerance, so most of those runs
# end `stalled`, with a message that names the parameter stop.
name: qp-free

algorithms:
  - {name: qp-free, label: printed, params: {stop: 1e-4}}
  - {name: qp-free, label: to the tolerance}
  - {name: qp-free, label: estimate, params: {lambda_bar: estimate}}

instances:
  - family: textbook # problems I and II
    params:
      name: [cm, mhs6, mhs7, mhs8, mhs9, mhs26, mhs27, mhs28, mhs40, mhs42, mhs47, mhs48, mhs50, mhs51, mhs61, mhs77, mhs79]
  - family: nearest-correlation # problem III; the sizes are ours
    params: {n: [5, 10, 15, 20], eta: 1e-3}

seeds: {from: 1, to: 10}

limits: {tolerance: 1e-6, criterion: absolute}
