# auto against the peers on large and sparse problems: see docs/performance.md.
# Put SDPA files in a folder large beside this spec, or link one there.
#   submit run examples/large.yaml --slots 1 --memory 8GiB
#   submit sql - < examples/large.sql
name: large

algorithms: [auto, csdp, sdpa, dsdp, scs, clarabel]

instances:
  - family: sdpa
    params: {file: "large/*.dat-s"}

limits: {tolerance: 1e-7, criterion: relative, time: 20s}
