# Problem (30) of the paper on least constraint violation. Infeasible: the least violation is 1/3.
variables: {x: vector(2)}
minimize: x[1]
subject_to: |
  x[2]^2 - x[1] >= 0
  [[1, -x[2]], [-x[2], -0.5*(x[1] + 1)]] >> 0
  [[1, -x[2]], [-x[2], x[1]]] >> 0
start: {x: [-20, 10]}
