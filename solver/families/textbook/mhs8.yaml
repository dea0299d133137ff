# Problem MHS8 of the paper on the QP-free method: problem 8 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(2)}
minimize: -1
subject_to: |
  x[1]^2 + x[2]^2 == 25
  x[1]*x[2] == 9
  [[x[1]^2, x[1]/2], [x[1]/2, x[2]^2]] >> 0
start: {x: [2, 1]}
