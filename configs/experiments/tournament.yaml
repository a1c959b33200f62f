# Can any attacker push robust below its certified rate, with or without noise? The paper's AO plays beside it.
format: irsd-experiment/1
description: Every attacker against robust, with and without noise, and the paper's AO, on 100 channels that Alice knows exactly.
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
  - robust
  - { name: noise, method: robust, artificialNoise: true }
  - ao
# This walker moves between rounds, and Alice learns each new channel. In zone.yaml she moves unseen.
attackers: [absent, fixed, random, learner, equilibrium, suppress-bob, boost-eve, sleeper, best-reply, walker]
seeds: 100
rounds: 10
logs: false
