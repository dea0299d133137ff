classdef ConesweepWire < handle
  % The messages of conesweep's protocol, version 1, on descriptors 3 and 4.

  properties (Constant)
    VERSION = 1
    NUMBER = 1
    FLAG = 2
    SAVED = 4
    RUN = 5
    ANSWER = 6
    HELLO = 10
    OBJECTIVE = 11
    EQUALITIES = 12
    BLOCKS = 13
    GRADIENT = 14
    JACOBIAN = 15
    BLOCK_DERIVATIVES = 16
    HESSIAN = 17
    LAGRANGIAN_GRADIENT = 18
    ITERATE = 19
    NOTE = 20
    STATE = 21
    CLAIM = 22
    END = 23
    ERROR = 24
    MISSING = 25
  end

  properties (Access = private)
    from
    to
    octave
  end

  methods
    function wire = ConesweepWire()
      wire.from = fopen('/dev/fd/3', 'r', 'ieee-le');
      wire.to = fopen('/dev/fd/4', 'w', 'ieee-le');
      wire.octave = exist('OCTAVE_VERSION', 'builtin') > 0;
      if wire.octave
        page_output_immediately(true);
      end
    end

    function send(wire, kind, body)
      % Sends a column of doubles, or of bytes.
      precision = class(body);
      fwrite(wire.to, [kind; numel(body) * (1 + 7 * isfloat(body))], 'int64');
      fwrite(wire.to, body, precision);
      if wire.octave  % MATLAB flushes each write by itself
        fflush(stdout);
        fflush(wire.to);
      end
    end

    function send_text(wire, kind, text)
      bytes = uint8(text);
      if ~wire.octave
        bytes = unicode2native(text, 'UTF-8');
      end
      wire.send(kind, bytes(1:min(numel(bytes), 4096)));
    end

    function [kind, body] = receive(wire)
      % Returns the next message. If the driver has gone, ends the process.
      header = fread(wire.from, 2, 'int64');
      if numel(header) < 2
        exit(0);
      end
      kind = header(1);
      if header(2) == 0
        body = zeros(0, 1);
      elseif kind >= wire.RUN
        body = fread(wire.from, header(2) / 8, 'double');
      else
        body = fread(wire.from, header(2), '*uint8');
      end
    end
  end
end
