# The example's method against a built-in one, on the example's family.
name: extend
algorithms:
  - name: arrow-hurwicz
    params: {step: [0.1, 0.2]}
  - stabilized-sqsdp
instances:
  - family: ball
    params: {n: [3, 10]}
seeds: {from: 1, to: 5}
