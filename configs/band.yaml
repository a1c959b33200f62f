# One pattern for a 20 MHz band, in a simulated room: needs no board, radio or broker.
powerDbm: 20
antennas: 2
# 16 subcarriers, 1.25 MHz apart, with a gap at the carrier.
frequenciesHz:
  [
    5.29e+9,
    5.29125e+9,
    5.2925e+9,
    5.29375e+9,
    5.295e+9,
    5.29625e+9,
    5.2975e+9,
    5.29875e+9,
    5.30125e+9,
    5.3025e+9,
    5.30375e+9,
    5.305e+9,
    5.30625e+9,
    5.3075e+9,
    5.30875e+9,
    5.31e+9,
  ]
surfaces:
  bob: { driver: simulated, rows: 6, columns: 6, levels: 4 }
  eve: { driver: simulated, rows: 2, columns: 2, levels: 4 }
receivers:
  bob: { kind: simulated, reading: complex }
  eve: { kind: simulated, reading: complex }
simulation:
  seed: 1
  bandwidthHz: 20.0e+6
  positions: { bob: [14, 4], bobSurface: [13, 5.5], eve: [14, -4], eveSurface: [12, -7] }
  geometry: {}
solver: { method: robust }
attacker: { kind: best-reply }
runs: ../runs
