# The bench of configs/experiments/quick.yaml, with Bob's board on a pty and Eve's behind a broker on this machine:
#   mosquitto -p 1883 &
#   socat pty,raw,echo=0,link=/tmp/irsd-host pty,raw,echo=0,link=/tmp/irsd-board &
#   irsd emulate native -q --rows 4 --columns 4 --levels 4 --listen serial:///tmp/irsd-board &
#   irsd emulate native -q --rows 2 --columns 2 --levels 4 --listen mqtt://127.0.0.1:1883/boards/eve &
#   irsd experiment run configs/experiments/quick.yaml --bench examples/experiment/emulated-bench.yaml -o results/emulated
powerDbm: 46
antennas: 2
mqtt: { url: 'mqtt://127.0.0.1:1883', prefix: irsd/lab }
surfaces:
  bob: { driver: native, url: 'serial:///tmp/irsd-host' }
  eve: { driver: native, url: 'mqtt://127.0.0.1:1883/boards/eve' }
receivers:
  bob: { kind: simulated }
  eve: { kind: simulated }
