format: irsd-config/1
powerDbm: 20
antennas: 2
mqtt: { url: 'mqtt://127.0.0.1:1883', prefix: irsd/lab }
surfaces:
  bob: { driver: opensourceris, url: 'serial:///dev/ttyUSB0', group: { rows: 4, columns: 1 } }
  eve: { driver: opensourceris, url: 'serial:///dev/ttyUSB1' }
receivers:
  bob: { kind: mqtt, reading: complex, noiseDbm: -90 }
  eve: { kind: mqtt, reading: power, noiseDbm: -87.5 }
channel:
  source: file
  path: python-stacked.npz
  watch: true
  variables: { aliceBob: conj(aliceBob) }
  realisation: 2
  realisationAxis: first
  matrixRows: elements
  levelsEve: 2
sounding: { patterns: 400, repeats: 2, settleMs: 10, retries: 1, refits: 2, seed: 7 }
tracking: { enabled: true, probes: 4, maxAgeMs: 600000 }
solver: { method: robust }
hop: { dwellMs: 40, perCycle: 10 }
intervalMs: 500
onStop: zero
runs: ./runs
rotateMb: 64
