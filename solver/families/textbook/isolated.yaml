# Problem (29) of the paper on least constraint violation. Infeasible: the least violation is 1, at the origin.
# The paper prints the third block twice; the fourth here is the one that its pattern asks for.
variables: {x: vector(2)}
minimize: x[1] + x[2]
subject_to: |
  [[1, -x[1]], [-x[1], -1 - x[2]]] >> 0
  [[1, -x[1]], [-x[1], -1 + x[2]]] >> 0
  [[1, -x[2]], [-x[2], -1 - x[1]]] >> 0
  [[1, -x[2]], [-x[2], -1 + x[1]]] >> 0
start: {x: [3, 2]}
