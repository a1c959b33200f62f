# What an error in Alice's channel costs, with and without allowing for it, as her surface grows.
format: irsd-experiment/1
description: Alice's channel error and the size of her surface, against an Eve who knows everything.
bench:
  powerDbm: 46
  antennas: 3
  surfaces:
    bob: { driver: simulated, levels: 4 }
    eve: { driver: simulated, rows: 2, columns: 2, levels: 4 }
  receivers:
    bob: { kind: simulated }
    eve: { kind: simulated }
  channel: { source: simulation }
defenders:
  - robust
  - { name: robust trusting, method: robust, useUncertainty: false }
  - bob-only
attackers: [best-reply]
sweep:
  elements.bob: [4, 16, 64]
  channelError: [0, 0.01, 0.03, 0.1]
seeds: 20
rounds: 1
logs: false
