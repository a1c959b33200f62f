# Two OpenSourceRIS boards on USB, and two radios that answer over MQTT (see examples/receiver.py).
powerDbm: 20
antennas: 2
mqtt: { url: 'mqtt://127.0.0.1:1883', prefix: irsd/lab }
surfaces:
  bob: { driver: opensourceris, url: 'serial:///dev/ttyUSB0', group: { rows: 4, columns: 1 } }
  eve: { driver: opensourceris, url: 'serial:///dev/ttyUSB1' }
receivers:
  bob: { kind: mqtt, reading: complex, noiseDbm: -90 }
  eve: { kind: mqtt, reading: complex, noiseDbm: -90 }
channel: { source: sounding }
solver: { method: robust }
runs: ../runs
