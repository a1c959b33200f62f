# irsd experiment run examples/experiment/own-players.yaml
format: irsd-experiment/1
bench:
  powerDbm: 46
  antennas: 3
  surfaces:
    bob: { driver: simulated, rows: 2, columns: 2, levels: 4 }
    eve: { driver: simulated, rows: 2, columns: 2, levels: 4 }
  receivers:
    bob: { kind: simulated }
    eve: { kind: simulated }
  channel: { source: simulation }
defenders:
  - robust
  - { name: better of two, method: module, path: defender.mjs }
attackers:
  - best-reply
  - { name: eight tries, kind: module, path: attacker.mjs, options: { tries: 8 } }
seeds: 2
rounds: 2
