function conesweep_serve()
  % Loads a method's file, and serves runs of its function until the driver goes.
  wire = ConesweepWire();
  client = fileparts(mfilename('fullpath'));
  try
    method = find_method(client);
    outputs = cell(1, abs(nargout(method)));  % this parses the file
    wire.send(wire.HELLO, wire.VERSION);
    while true
      [problem, params] = receive_run(wire);
      rng(0);
      try
        [outputs{:}] = feval(method, problem, params);
        if ~isempty(outputs)
          problem.report(outputs{1:1 + 2 * (numel(outputs) >= 3)});
        end
      catch failure
        if ~strcmp(failure.identifier, 'conesweep:ended')
          rethrow(failure);
        end
      end
      wire.send(wire.END, []);
    end
  catch failure
    tell_failure(wire, failure, client);
    exit(1);
  end
end

function method = find_method(client)
  % Returns the name by which the file's function is called. A file whose name cannot be one is copied.
  folder = fileparts(client);
  name = fileread(fullfile(client, 'main'));
  [~, method, ending] = fileparts(name);
  if ~isvarname(method) || ~strcmp(ending, '.m')
    method = 'conesweep_method';
    file = fopen(fullfile(folder, [method, '.m']), 'w');
    fwrite(file, fileread(fullfile(folder, name)));
    fclose(file);
  end
  if isempty(regexp(fileread(fullfile(folder, name)), '^\s*function\W', 'once', 'lineanchors'))
    error('conesweep:script', '%s must begin with a function that takes (problem, params)', name);
  end
  warning('off', 'Octave:function-name-clash');
  addpath(genpath(folder));
  rehash();
end

function [problem, params] = receive_run(wire)
  params = struct();
  saved = [];
  [kind, body] = wire.receive();
  while kind ~= wire.RUN
    if kind == wire.SAVED
      saved = body;
    else
      [name, value] = strtok(native2unicode(body', 'UTF-8'), '=');
      value = value(2:end);
      if kind == wire.NUMBER
        value = str2double(value);
      elseif kind == wire.FLAG
        value = strcmp(value, 'true');
      end
      params.(name) = value;
    end
    [kind, body] = wire.receive();
  end
  problem = ConesweepProblem(wire, body, saved);
end

function tell_failure(wire, failure, client)
  % Prints the error with the method's part of its stack, and gives the driver its first line.
  folder = [fileparts(client), filesep];
  message = strrep(failure.message, folder, '');
  fprintf(2, 'error: %s\n', message);
  place = '';
  for k = 1:numel(failure.stack)
    frame = failure.stack(k);
    if ~strncmp(frame.file, client, numel(client))
      at = sprintf('%s:%d', strrep(frame.file, folder, ''), frame.line);
      fprintf(2, '  in %s, at %s\n', frame.name, at);
      if isempty(place) && strncmp(frame.file, folder, numel(folder))
        place = [at, ': '];
      end
    end
  end
  if ~isempty(regexp(message, '^package \S+ is not installed', 'once'))
    wire.send_text(wire.MISSING, ['the Octave ', message]);
  else
    wire.send_text(wire.ERROR, [place, regexprep(strtrim(message), '\s+', ' ')]);
  end
end
