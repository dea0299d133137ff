# Problem CM of the paper on the QP-free method. With the matrix as printed the minimum is -37.3404,
# not -44. The paper gives no start; this is the usual one of the Rosen-Suzuki problem.
variables: {x: vector(4)}
minimize: x[1]^2 + x[2]^2 + 2*x[3]^2 + x[4]^2 - 5*x[1] - 5*x[2] - 21*x[3] + 7*x[4]
subject_to: |
  x[1]^2 + x[2]^2 + x[3]^2 + x[4]^2 + x[1] - x[2] + x[3] - x[4] == 8
  x[1]^2 + 2*x[2]^2 + x[3]^2 + 2*x[4]^2 - x[1] - x[4] == 9
  2*x[1]^2 + x[2]^2 + x[3]^2 + 2*x[1] - x[2] - x[4] == 5
  [[x[2] + x[3], 0, 0, 0],
   [0, 2*x[4], x[1], 0],
   [0, x[1], 2*x[4], 0],
   [0, 0, 0, x[2] + x[3]]] >> 0
start: {x: [0, 0, 0, 0]}
