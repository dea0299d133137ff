# Problem MHS77 of the paper on the QP-free method: problem 77 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(5)}
minimize: (x[1] - 1)^2 + (x[1] - x[2])^2 + (x[3] - 1)^2 + (x[4] - 1)^4 + (x[5] - 1)^6
subject_to: |
  x[1]^2*x[4] + sin(x[4] - x[5]) - 2*sqrt(2) == 0
  x[2] + x[3]^4*x[4]^2 - 8 - sqrt(2) == 0
  [[x[2] + x[3], 0, 0, 0],
   [0, 2*x[4], x[1], 0],
   [0, x[1], 2*x[4], 0],
   [0, 0, 0, x[2] + x[3]]] >> 0
start: {x: [2, 2, 2, 2, 2]}
