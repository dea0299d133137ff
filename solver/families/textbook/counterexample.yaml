# Problem (31) of the paper on least constraint violation. The minimum is 2, at a KKT point.
variables: {x: vector(3)}
minimize: x[1]
subject_to: |
  x[1]^2 - x[2] == 1
  x[1] - x[3] == 2
  [[x[2], 0], [0, x[3]]] >> 0
start: {x: [-4, 1, 1]}
