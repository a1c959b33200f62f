format: irsd-experiment/1
name: sample
bench:
  antennas: 2
  powerDbm: 46
  surfaces:
    bob: { driver: simulated, rows: 1, columns: 3, levels: 2 }
    eve: { driver: simulated, rows: 1, columns: 2, levels: 2 }
  receivers:
    bob: { kind: simulated }
    eve: { kind: simulated }
defenders: [{ method: ao, iterations: 2, tolerance: 0 }, nash]
attackers: [{ name: late, kind: best-reply, delayRounds: 1 }, sleeper]
sweep:
  powerDbm: [40.5]
seeds: [5]
rounds: 2
logs: false
