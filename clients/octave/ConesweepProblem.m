classdef ConesweepProblem < handle
  % The problem that a method is given: minimize f(x) subject to g(x) = 0 and X(x) positive semidefinite.
  % The Lagrangian is f - y'g - <Z, X>. Vectors are columns, and lists of blocks are cell arrays.

  properties (SetAccess = private)
    n               % the number of variables
    m               % the number of equalities
    affine          % g and X are affine
    quadratic       % f is of degree 2 or less
    tolerance
    max_iterations
    max_seconds
    orders          % of the blocks
    diagonal        % for each block, whether it holds scalar inequalities
    start
    saved           % the state of a resumed run, or else []
  end

  properties (Access = private)
    wire
    sizes
    ended = false
  end

  methods
    function p = ConesweepProblem(wire, description, saved)
      p.wire = wire;
      head = num2cell(description(1:8));
      [p.n, p.m, blocks, affine, quadratic, p.tolerance, p.max_iterations, p.max_seconds] = head{:};
      p.affine = affine ~= 0;
      p.quadratic = quadratic ~= 0;
      p.orders = abs(description(9:8 + blocks))';
      p.diagonal = description(9:8 + blocks)' < 0;
      p.sizes = p.orders .^ (2 - p.diagonal);
      p.start = description(9 + blocks:end);
      if ~isempty(saved)
        file = fopen(p.state_file(), 'w');
        fwrite(file, saved, 'uint8');
        fclose(file);
        p.saved = getfield(load(p.state_file(), '-mat'), 'state');
      end
    end

    function f = objective(p, x)
      f = p.ask(p.wire.OBJECTIVE, p.column('x', x, p.n));
    end

    function g = gradient(p, x)
      g = p.ask(p.wire.GRADIENT, p.column('x', x, p.n));
    end

    function g = equalities(p, x)
      g = p.ask(p.wire.EQUALITIES, p.column('x', x, p.n));
    end

    function J = jacobian(p, x)
      % Returns the sparse derivative of g, with a row for each equality.
      t = reshape(p.ask(p.wire.JACOBIAN, p.column('x', x, p.n)), 3, []);
      J = sparse(t(1, :) + 1, t(2, :) + 1, t(3, :), p.m, p.n);
    end

    function X = blocks(p, x)
      % Returns the blocks of X as matrices. A diagonal block is sparse.
      data = p.ask(p.wire.BLOCKS, p.column('x', x, p.n));
      X = cell(1, numel(p.orders));
      stop = cumsum(p.sizes);
      for b = 1:numel(X)
        part = data(stop(b) - p.sizes(b) + 1:stop(b));
        order = p.orders(b);
        if p.diagonal(b)
          X{b} = sparse(1:order, 1:order, part, order, order);
        else
          X{b} = reshape(part, order, order);
        end
      end
    end

    function D = block_derivatives(p, x)
      % Returns a sparse matrix for each block. Its column k is the block's derivative in x(k), as a vector.
      terms = reshape(p.ask(p.wire.BLOCK_DERIVATIVES, p.column('x', x, p.n)), 5, []);
      D = cell(1, numel(p.orders));
      counts = accumarray(terms(1, :)' + 1, 1, [numel(D), 1]);
      stop = cumsum(counts);
      for b = 1:numel(D)
        t = terms(:, stop(b) - counts(b) + 1:stop(b));
        t = [t, t([1, 2, 4, 3, 5], t(3, :) ~= t(4, :))];
        D{b} = sparse(t(3, :) * p.orders(b) + t(4, :) + 1, t(2, :) + 1, t(5, :), p.orders(b) ^ 2, p.n);
      end
    end

    function g = lagrangian_gradient(p, x, y, Z)
      g = p.ask(p.wire.LAGRANGIAN_GRADIENT, p.point(x, y, Z));
    end

    function H = hessian(p, x, y, Z, weight)
      % Returns the sparse second derivative of weight * f - y'g - <Z, X>. The weight is 1 unless given.
      if nargin < 5
        weight = 1;
      end
      t = reshape(p.ask(p.wire.HESSIAN, [p.point(x, y, Z); p.column('weight', weight, 1)]), 3, []);
      H = sparse(t(1, :) + 1, t(2, :) + 1, t(3, :), p.n, p.n);
      H = H + tril(H, -1)';
    end

    function data = conic(p)
      % Returns the data of: minimize x'*Q*x / 2 + c'*x + offset subject to A*x = b and, for each block k,
      % F0{k}(:) + F{k}*x semidefinite as a matrix. On any other problem, the run ends as not_applicable.
      if ~(p.affine && p.quadratic)
        p.not_applicable('the method needs affine constraints, and an objective of degree 2 or less');
      end
      x = zeros(p.n, 1);
      data = struct('Q', p.hessian(x, [], {}), 'c', p.gradient(x), 'offset', p.objective(x), ...
        'A', p.jacobian(x), 'b', -p.equalities(x), 'F0', {p.blocks(x)}, 'F', {p.block_derivatives(x)});
    end

    function report(p, x, y, Z)
      % Hands back an iterate: x, or x, y and Z. If that ends the run, this does not return.
      if nargin == 2
        p.ask(p.wire.ITERATE, p.column('x', x, p.n));
      else
        p.ask(p.wire.ITERATE, p.point(x, y, Z));
      end
    end

    function note(p, name, value)
      % Adds a figure to the trace of the next iterate.
      if ~ischar(value)
        value = sprintf('%.17g', value);
      end
      p.wire.send_text(p.wire.NOTE, [name, '=', value]);
    end

    function save(p, state)
      % Attaches to the next iterate all that is needed to go on from it. A resumed run finds it in saved.
      p.wire.send(p.wire.STATE, conesweep_serialize(p.state_file(), state));
    end

    function claim(p, verdict, remark)
      % Gives the method's own verdict, before its last iterate: kkt, infeasible, unbounded or no_verdict.
      if nargin < 3
        remark = '';
      end
      p.wire.send_text(p.wire.CLAIM, [verdict, ' ', remark]);
    end

    function not_applicable(p, reason)
      % Ends the run, since the problem does not meet the method's assumptions. This does not return.
      p.claim('not_applicable', reason);
      p.leave();
    end
  end

  methods (Access = private)
    function answer = ask(p, kind, body)
      if p.ended
        p.leave();
      end
      p.wire.send(kind, body);
      [kind, answer] = p.wire.receive();
      if kind ~= p.wire.ANSWER
        p.leave();
      end
    end

    function leave(p)
      p.ended = true;
      error('conesweep:ended', 'the run has ended');
    end

    function packed = point(p, x, y, Z)
      % Packs a point. Multipliers that are empty are zero.
      if isempty(y)
        y = zeros(p.m, 1);
      end
      if isempty(Z)
        Z = arrayfun(@(count) zeros(count, 1), p.sizes, 'UniformOutput', false);
      end
      if ~iscell(Z) || numel(Z) ~= numel(p.orders)
        error('conesweep:size', 'Z must be a cell array of %d blocks', numel(p.orders));
      end
      for b = 1:numel(Z)
        if p.diagonal(b) && isequal(size(Z{b}), p.orders([b, b]))
          Z{b} = diag(Z{b});
        end
        Z{b} = p.column(sprintf('Z{%d}', b), Z{b}, p.sizes(b));
      end
      packed = vertcat(p.column('x', x, p.n), p.column('y', y, p.m), Z{:});
    end

    function v = column(~, name, values, count)
      if ~isreal(values) || ischar(values)
        error('conesweep:type', '%s must be an array of real numbers', name);
      elseif numel(values) ~= count
        error('conesweep:size', '%s has %d numbers, but the problem needs %d', name, numel(values), count);
      end
      v = full(double(values(:)));
    end

    function path = state_file(~)
      path = fullfile(fileparts(mfilename('fullpath')), 'state.mat');
    end
  end
end
