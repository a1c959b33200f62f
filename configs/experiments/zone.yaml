# What is left when Eve does not stay where Alice measured her?
format: irsd-experiment/1
description: Designs for a point and for a zone, against an Eve who stands still and one who walks unseen.
bench:
  powerDbm: 20
  antennas: 4
  surfaces:
    bob: { driver: simulated, rows: 4, columns: 4, levels: 4 }
    eve: { driver: simulated, rows: 2, columns: 2, levels: 2 }
  receivers:
    bob: { kind: simulated }
    eve: { kind: simulated }
  channel: { source: simulation }
  simulation:
    geometry: { carrierHz: 5.3e9 }
    positions: { alice: [0, 0], bob: [7, 2], bobSurface: [6, 3.5], eve: [7, -2], eveSurface: [6, -3.5] }
    zone: { from: [5.5, -3], to: [8.5, -1] }
defenders:
  - { name: point, method: robust }
  - { name: point with noise, method: robust, artificialNoise: true }
  - { name: zone, method: robust, outage: 0.05 }
  - { name: zone with noise, method: robust, outage: 0.05, artificialNoise: true }
attackers:
  - best-reply
  - { name: walker, kind: walker, walks: during }
seeds: 20
rounds: 4
logs: false
