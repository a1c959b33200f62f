# Can any attacker push robust below its certified rate? The paper's AO plays beside it.
format: irsd-experiment/1
description: Every attacker against robust and the paper's AO, on 100 channels that Alice knows exactly.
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
defenders: [robust, ao]
attackers: [absent, fixed, random, learner, equilibrium, suppress-bob, boost-eve, sleeper, best-reply]
seeds: 100
rounds: 10
logs: false
