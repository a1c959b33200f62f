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
    - [5.2895e+9, 5.2925e+9, 5.2955e+9, 5.2985e+9, 5.3015e+9, 5.3045e+9, 5.3075e+9, 5.3105e+9]
    - [5.2965e+9, 5.2975e+9, 5.2985e+9, 5.2995e+9, 5.3005e+9, 5.3015e+9, 5.3025e+9, 5.3035e+9]
    - [5.29965e+9, 5.29975e+9, 5.29985e+9, 5.29995e+9, 5.30005e+9, 5.30015e+9, 5.30025e+9, 5.30035e+9]
seeds: 5
rounds: 3
