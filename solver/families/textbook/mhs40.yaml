# Problem MHS40 of the paper on the QP-free method: problem 40 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(4)}
minimize: -x[1]*x[2]*x[3]*x[4]
subject_to: |
  x[1]^3 + x[2]^2 == 1
  x[1]^2*x[4] - x[3] == 0
  x[4]^2 - x[2] == 0
  [[x[2] + x[3], 0, 0, 0],
   [0, 2*x[4], x[1], 0],
   [0, x[1], 2*x[4], 0],
   [0, 0, 0, x[2] + x[3]]] >> 0
start: {x: [0.8, 0.8, 0.8, 0.8]}
