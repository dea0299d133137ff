# Problem (32) of the paper on least constraint violation. The minimum, 1 at (1, 0), has no multipliers.
variables: {x: vector(2)}
minimize: (x[1] - 2)^2 + x[2]^2
subject_to: |
  [[(1 - x[1])^3 - x[2], 0, 0],
   [0, x[1], 0],
   [0, 0, x[2]]] >> 0
start: {x: [-2, -2]}
