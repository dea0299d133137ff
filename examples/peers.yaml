# auto against CSDP, SDPA, DSDP, SCS and Clarabel, which must be installed: see docs/peers.md.
# Put the files of SDPLIB in a folder sdplib beside this spec, or link one there.
#   submit run examples/peers.yaml --slots 1 --memory 4GiB
#   submit sql - < examples/peers.sql
name: peers

algorithms: [auto, csdp, sdpa, dsdp, scs, clarabel]

instances:
  - family: sdpa
    params: {file: "sdplib/*.dat-s"}

# The criterion relative is the DIMACS one, which is like the peers' own.
limits: {tolerance: 1e-7, criterion: relative, time: 5s}
