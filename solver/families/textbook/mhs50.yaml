# Problem MHS50 of the paper on the QP-free method: problem 50 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(5)}
minimize: (x[1] - x[2])^2 + (x[2] - x[3])^2 + (x[3] - x[4])^4 + (x[4] - x[5])^2
subject_to: |
  x[1] + 2*x[2] + 3*x[3] == 6
  x[2] + 2*x[3] + 3*x[4] == 6
  x[3] + 2*x[4] + 3*x[5] == 6
  [[x[2] + x[3], 0, 0, 0],
   [0, 2*x[4], x[1], 0],
   [0, x[1], 2*x[4], 0],
   [0, 0, 0, x[2] + x[3]]] >> 0
start: {x: [35, -31, 11, 5, -5]}
