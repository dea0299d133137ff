function bytes = conesweep_serialize(path, state)
  % Returns the bytes of a MAT-file that holds the variable state. The file at path is overwritten.
  save(path, 'state', '-v6');
  file = fopen(path, 'r');
  bytes = fread(file, Inf, '*uint8');
  fclose(file);
end
