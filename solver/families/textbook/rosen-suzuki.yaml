# Problem (33) of the paper on least constraint violation. The minimum is -44.
# The paper omits 2*x[1] from the third equality, but its table needs it.
variables: {x: vector(4)}
minimize: x[1]^2 + x[2]^2 + 2*x[3]^2 + x[4]^2 - 5*x[1] - 5*x[2] - 21*x[3] + 7*x[4]
subject_to: |
  x[1]^2 + x[2]^2 + x[3]^2 + x[4]^2 + x[1] - x[2] + x[3] - x[4] == 8
  x[1]^2 + 2*x[2]^2 + x[3]^2 + 2*x[4]^2 - x[1] - x[4] == 9
  2*x[1]^2 + x[2]^2 + x[3]^2 + 2*x[1] - x[2] - x[4] == 5
  [[x[2] + x[3], 0, 0, 0],
   [0, -2*x[4], x[1], 0],
   [0, x[1], x[1], 0],
   [0, 0, 0, x[2] + x[3]]] >> 0
start: {x: [0, 0, 0, 0]}
