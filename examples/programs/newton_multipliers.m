function newton_multipliers(problem, params)
  % The method of multipliers, with a semismooth Newton method on each augmented Lagrangian.
  if ~isfield(params, 'penalty')
    params.penalty = 10;
  end
  s = problem.saved;
  if isempty(s)
    Z = arrayfun(@zeros, problem.orders, 'UniformOutput', false);
    s = struct('x', problem.start, 'y', zeros(problem.m, 1), 'Z', {Z}, 'penalty', params.penalty, 'change', 1);
  end
  while true
    at = minimize(problem, s, 1e-3 * min(s.change, 1));
    moved = sqrt(sum((at.y - s.y) .^ 2) + sum(cellfun(@(a, b) norm(a - b, 'fro') ^ 2, at.Z, s.Z))) / s.penalty;
    if moved > s.change / 4  % the violation falls too slowly
      s.penalty = min(4 * s.penalty, 1e8);
    end
    [s.x, s.y, s.Z, s.change] = deal(at.x, at.y, at.Z, moved);
    problem.note('penalty', s.penalty);
    problem.save(s);
    problem.report(s.x, s.y, s.Z);
  end
end

function at = minimize(problem, s, tolerance)
  at = evaluate(problem, s, s.x);
  for k = 1:40
    slope = problem.lagrangian_gradient(at.x, at.y, at.Z);
    if norm(slope) <= tolerance
      return
    end
    [V, curvature] = eig(newton_matrix(problem, at, s.penalty), 'vector');
    d = -V * ((V' * slope) ./ (abs(curvature) + min(1, norm(slope)) / 10));
    for step = 0.5 .^ (0:30)
      trial = evaluate(problem, s, at.x + step * d);
      falls = trial.value <= at.value + 1e-4 * step * slope' * d + 1e-15 * abs(at.value);
      if falls
        break
      end
    end
    if ~falls
      return
    end
    at = trial;
  end
end

function at = evaluate(problem, s, x)
  % The augmented Lagrangian at x, with the multipliers that it suggests there.
  at = struct('x', x, 'y', s.y - s.penalty * problem.equalities(x), 'Z', {s.Z}, 'value', problem.objective(x));
  at.value = at.value + at.y' * at.y / (2 * s.penalty);
  X = problem.blocks(x);
  for b = 1:numel(X)
    W = full(s.Z{b} - s.penalty * X{b});
    if ~all(isfinite(W(:)))
      at.value = Inf;
      return
    end
    [at.Q{b}, at.w{b}] = eig((W + W') / 2, 'vector');
    at.Z{b} = at.Q{b} * diag(max(at.w{b}, 0)) * at.Q{b}';
    at.value = at.value + sum(max(at.w{b}, 0) .^ 2) / (2 * s.penalty);
  end
end

function H = newton_matrix(problem, at, penalty)
  J = problem.jacobian(at.x);
  H = full(problem.hessian(at.x, at.y, at.Z) + penalty * (J' * J));
  D = problem.block_derivatives(at.x);
  for b = 1:numel(D)
    w = at.w{b};
    weights = (max(w, 0) + max(w', 0)) ./ max(abs(w) + abs(w'), realmin);  % the derivative of the projection
    rotated = kron(at.Q{b}, at.Q{b})' * D{b};
    H = H + penalty * rotated' * (weights(:) .* rotated);
  end
  H = (H + H') / 2;
end
