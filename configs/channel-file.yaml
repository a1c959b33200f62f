# A stored channel and no receivers. Change the driver, and add a url, to put the design on a real board.
surfaces:
  bob: { driver: simulated }
channel: { source: file, path: ../examples/channel.json }
runs: ../runs
