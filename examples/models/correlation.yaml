# The nearest correlation matrix to an estimate that is none, with every eigenvalue at least floor.
parameters: {floor: 0.001}
data: {A: estimate.csv}
variables: {X: symmetric(3)}
minimize: sum((X - A) .^ 2) / 2
subject_to: |
  diag(X) == 1
  X >> floor*eye(3)
