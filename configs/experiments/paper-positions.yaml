# What the paper says of where Eve's surface stands, over 100 channels at each place. See docs/paper.md.
format: irsd-experiment/1
description: The paper's AO with Eve's surface far from everyone, next to Eve, and next to Bob.
bench:
  powerDbm: 46
  antennas: 3
  surfaces:
    bob: { driver: simulated, rows: 2, columns: 2, levels: 5 }
    eve: { driver: simulated, rows: 2, columns: 2, levels: 5 }
  receivers:
    bob: { kind: simulated }
    eve: { kind: simulated }
  channel: { source: simulation }
defenders:
  - { name: ao continuous, method: ao, continuous: true, iterations: 30 }
attackers: [best-reply]
sweep:
  positions.eveSurface: [[50, -300], [50, -11], [50, 9]]
seeds: 100
rounds: 1
logs: false
