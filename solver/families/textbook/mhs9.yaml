# Problem MHS9 of the paper on the QP-free method: problem 9 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(2)}
minimize: sin(pi*x[1]/12)*cos(pi*x[2]/16)
subject_to: |
  4*x[1] - 3*x[2] == 0
  [[x[1]^2, x[1]/2], [x[1]/2, x[2]^2]] >> 0
start: {x: [0, 0]}
