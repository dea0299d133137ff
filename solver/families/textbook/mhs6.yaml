# Problem MHS6 of the paper on the QP-free method: problem 6 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(2)}
minimize: (1 - x[1])^2
subject_to: |
  10*(x[2] - x[1]^2) == 0
  [[x[1]^2, x[1]/2], [x[1]/2, x[2]^2]] >> 0
start: {x: [-1.2, 1]}
