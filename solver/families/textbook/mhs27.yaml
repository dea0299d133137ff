# Problem MHS27 of the paper on the QP-free method: problem 27 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(3)}
minimize: 0.01*(x[1] - 1)^2 + (x[2] - x[1]^2)^2
subject_to: |
  x[1] + x[3]^2 == -1
  [[x[1]^2, x[1]/2, 0],
   [x[1]/2, x[2]^2, 0],
   [0, 0, x[3]^4]] >> 0
start: {x: [2, 2, 2]}
