# Problem MHS47 of the paper on the QP-free method: problem 47 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(5)}
minimize: (x[1] - x[2])^2 + (x[2] - x[3])^3 + (x[3] - x[4])^4 + (x[4] - x[5])^4
subject_to: |
  x[1] + x[2]^2 + x[3]^3 == 3
  x[2] - x[3]^2 + x[4] == 1
  x[1]*x[5] == 1
  [[x[2] + x[3], 0, 0, 0],
   [0, 2*x[4], x[1], 0],
   [0, x[1], 2*x[4], 0],
   [0, 0, 0, x[2] + x[3]]] >> 0
start: {x: [2, sqrt(2), -1, 2 - sqrt(2), 0.5]}
