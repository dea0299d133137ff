# Problem MHS26 of the paper on the QP-free method: problem 26 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(3)}
minimize: (x[1] - x[2])^2 + (x[2] - x[3])^4
subject_to: |
  (1 + x[2]^2)*x[1] + x[3]^4 == 3
  [[x[1]^2, x[1]/2, 0],
   [x[1]/2, x[2]^2, 0],
   [0, 0, x[3]^4]] >> 0
start: {x: [-2.6, 2, 2]}
