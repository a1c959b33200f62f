# What each further eavesdropper costs. With none, the rate is Bob's own.
format: irsd-experiment/1
description: From no eavesdropper to four, separate and colluding, with and without noise.
bench:
  powerDbm: 46
  antennas: 4
  surfaces:
    bob: { driver: simulated, rows: 4, columns: 4, levels: 4 }
    eve: { driver: simulated, rows: 2, columns: 2, levels: 2 }
  receivers:
    bob: { kind: simulated }
    eve: { kind: simulated }
  channel: { source: simulation }
defenders:
  - { name: separate, method: robust }
  - { name: colluding, method: robust, colluding: true }
  - { name: separate with noise, method: robust, artificialNoise: true }
  - { name: colluding with noise, method: robust, colluding: true, artificialNoise: true }
sweep:
  eavesdroppers: [0, 1, 2, 4]
seeds: 10
rounds: 1
logs: false
