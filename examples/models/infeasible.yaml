# Is there a gain F = Y Q^-1 with which every state decays at the given rate? The input cannot reach
# the second state, which decays at 0.5, so above that rate the verdict is "infeasible".
parameters: {decay: 1}
data:
  A: [[1, 1], [0, -0.5]]
  B: [1, 0]
variables:
  Q: symmetric(2)
  Y: matrix(1, 2)
minimize: trace(Q) + Y*Y'
subject_to: |
  Q >> eye(2)
  A*Q + Q*A' + B*Y + Y'*B' << -2*decay*Q
