# One pattern for a 20 MHz band, in a simulated room: needs no board, radio or broker.
powerDbm: 20
antennas: 2
# 16 subcarriers, 1.25 MHz apart, with a gap at the carrier.
frequenciesHz:
  [
    5290e6, 5291.25e6, 5292.5e6, 5293.75e6, 5295e6, 5296.25e6, 5297.5e6, 5298.75e6, 5301.25e6, 5302.5e6, 5303.75e6,
    5305e6, 5306.25e6, 5307.5e6, 5308.75e6, 5310e6,
  ]
surfaces:
  bob: { driver: simulated, rows: 6, columns: 6, levels: 4 }
  eve: { driver: simulated, rows: 2, columns: 2, levels: 4 }
receivers:
  bob: { kind: simulated, reading: complex }
  eve: { kind: simulated, reading: complex }
simulation:
  seed: 1
  bandwidthHz: 20e6
  positions: { bob: [14, 4], bobSurface: [13, 5.5], eve: [14, -4], eveSurface: [12, -7] }
  geometry: {}
solver: { method: robust }
attacker: { kind: best-reply }
runs: ../runs
