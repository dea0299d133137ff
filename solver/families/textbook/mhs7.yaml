# Problem MHS7 of the paper on the QP-free method: problem 7 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(2)}
minimize: log(1 + x[1]^2) - x[2]
subject_to: |
  (1 + x[1]^2)^2 + x[2]^2 == 4
  [[x[1]^2, x[1]/2], [x[1]/2, x[2]^2]] >> 0
start: {x: [2, 2]}
