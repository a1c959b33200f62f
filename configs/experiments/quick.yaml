# A first experiment, of a few seconds. Alice sounds the channel, so the same file runs on equipment: see --bench.
format: irsd-experiment/1
description: Two defenders against four attackers, from a sounded channel.
bench:
  powerDbm: 46
  antennas: 2
  surfaces:
    bob: { driver: simulated, rows: 4, columns: 4, levels: 4 }
    eve: { driver: simulated, rows: 2, columns: 2, levels: 4 }
  receivers:
    bob: { kind: simulated }
    eve: { kind: simulated }
defenders: [robust, ao]
attackers: [best-reply, random, learner, sleeper]
seeds: 3
rounds: 4
