# Problem MHS51 of the paper on the QP-free method: problem 51 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(5)}
minimize: (x[1] - x[2])^2 + (x[2] + x[3] - 2)^2 + (x[4] - 1)^2 + (x[5] - 1)^2
subject_to: |
  x[1] + 3*x[2] == 4
  x[3] + x[4] - 2*x[5] == 0
  x[2] - x[5] == 0
  [[x[2] + x[3], 0, 0, 0],
   [0, 2*x[4], x[1], 0],
   [0, x[1], 2*x[4], 0],
   [0, 0, 0, x[2] + x[3]]] >> 0
start: {x: [2.5, 0.5, 2, -1, 0.5]}
