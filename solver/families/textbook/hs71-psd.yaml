# Problem (34) of the paper on least constraint violation, after problem 71 of Hock and Schittkowski.
# The paper reaches the local minimum 89.2383; the best known is 87.7105.
variables: {x: vector(6)}
minimize: x[1]*x[4]*(x[1] + x[2] + x[3]) + x[3]
subject_to: |
  x[1]*x[2]*x[3]*x[4] - x[5] == 25
  x[1]^2 + x[2]^2 + x[3]^2 + x[4]^2 - x[6] == 40
  1 <= x[1:4] <= 5
  x[5:6] >= 0
  [[x[1], x[2], 0, 0],
   [x[2], x[4], x[2] + x[3], 0],
   [0, x[2] + x[3], x[4], x[3]],
   [0, 0, x[3], x[1]]] >> 0
start: {x: [1, 1, 1, 1, 1, 1]}
