# Everything simulated: needs no board, radio or broker.
powerDbm: 46
antennas: 4
surfaces:
  bob: { driver: simulated, rows: 8, columns: 8, levels: 4 }
  eve: { driver: simulated, rows: 4, columns: 4, levels: 4 }
receivers:
  bob: { kind: simulated, reading: complex }
  eve: { kind: simulated, reading: complex }
simulation:
  seed: 1
  drift: 0.01
  positions: { bob: [50, 10], bobSurface: [49, 12], eve: [50, -10], eveSurface: [46, -16] }
solver: { method: robust }
runs: ../runs
