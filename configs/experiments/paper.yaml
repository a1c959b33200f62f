# The numerical results of Rezvani, Lin, Le and Jorswieck (arXiv 2204.04207), over 100 channels. See docs/paper.md.
format: irsd-experiment/1
description: The paper's AO, GDA and game at its own figures, with continuous phases and with five levels.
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
  simulation:
    bandwidthHz: 5e6
    noiseDensityDbmPerHz: -174
    directExponent: 4
    reflectedExponent: 2
    # The paper's text gives none of the rest, so these are ours. Positions are in metres.
    gainAt1mDb: -30
    correlation: 0.5
    positions: { alice: [0, 0], bob: [50, 10], bobSurface: [49, 12], eve: [50, -10], eveSurface: [46, -16] }
defenders:
  - { name: ao continuous, method: ao, continuous: true, iterations: 30 }
  - { name: gda continuous, method: gda, continuous: true, iterations: 30 }
  - { name: gda short steps, method: gda, continuous: true, iterations: 30, stepSize: 0.03 }
  - { name: ao, method: ao, iterations: 30 }
  - { name: gda, method: gda, iterations: 30 }
  - nash
  - robust
attackers: [best-reply]
seeds: 100
rounds: 1
logs: false
