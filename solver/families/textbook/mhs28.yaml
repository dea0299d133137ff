# Problem MHS28 of the paper on the QP-free method: problem 28 of Hock and Schittkowski,
# with a matrix inequality added.
variables: {x: vector(3)}
minimize: (x[1] + x[2])^2 + (x[2] + x[3])^2
subject_to: |
  x[1] + 2*x[2] + 3*x[3] == 1
  [[x[1]^2, x[1]/2, 0],
   [x[1]/2, x[2]^2, 0],
   [0, 0, x[3]^4]] >> 0
start: {x: [-4, 1, 1]}
