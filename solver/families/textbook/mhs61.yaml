# Problem MHS61 of the paper on the QP-free method: problem 61 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(3)}
minimize: 4*x[1]^2 + 2*x[2]^2 + 2*x[3]^2 - 33*x[1] + 16*x[2] - 24*x[3]
subject_to: |
  3*x[1] - 2*x[2]^2 == 7
  4*x[1] - x[3]^2 == 11
  [[x[1]^2, x[1]/2, 0],
   [x[1]/2, x[2]^2, 0],
   [0, 0, x[3]^4]] >> 0
start: {x: [0, 0, 0]}
