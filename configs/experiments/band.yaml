format: irsd-experiment/1
description: One pattern for 8 subcarriers, in a room whose echoes last 150 ns. The band is 0.7, 7 or 21 MHz wide.
bench:
  powerDbm: 46
  antennas: 2
  surfaces:
    bob: { driver: simulated, rows: 4, columns: 4, levels: 4 }
    eve: { driver: simulated, rows: 2, columns: 2, levels: 4 }
  receivers: { bob: { kind: simulated }, eve: { kind: simulated } }
  channel: { source: simulation }
defenders: [robust, { name: noise, method: robust, artificialNoise: true }]
attackers: [best-reply, learner]
sweep:
  frequenciesHz:
    - [5289.5e6, 5292.5e6, 5295.5e6, 5298.5e6, 5301.5e6, 5304.5e6, 5307.5e6, 5310.5e6]
    - [5296.5e6, 5297.5e6, 5298.5e6, 5299.5e6, 5300.5e6, 5301.5e6, 5302.5e6, 5303.5e6]
    - [5299.65e6, 5299.75e6, 5299.85e6, 5299.95e6, 5300.05e6, 5300.15e6, 5300.25e6, 5300.35e6]
seeds: 5
rounds: 3
