# Three methods that are programs, beside three of conesweep's own:
#
#   submit run examples/programs/compare.yaml
#
# It needs Python with NumPy and SciPy, and Octave.
name: programs
algorithms:
  - auto
  - auglag
  - stabilized-sqsdp
  - name: program
    label: python-multipliers
    params: {file: multipliers.py, penalty: [1, 10]}
  - name: program
    label: octave-newton
    params: {file: newton_multipliers.m}
  - name: program
    label: scipy-slsqp
    params: {file: slsqp.py}
instances:
  - family: gaussian-channel
    params: {n: [3, 6]}
  - family: nearest-correlation
    params: {n: [4, 6]}
  - family: textbook
    params: {name: [hs71-psd]}
seeds: 3
limits: {iterations: 100, time: 20s}
