"""Alice: sends secrets only while irsd certifies a design. Put your SDR's calls in Radio.

    python3 examples/transmitter.py --prefix irsd/lab
"""

import json
import math
import signal
import sys
import time

from broker import Broker, argument_parser

# Must cover the slowest reading.
PILOT_S = 10


class Radio:
    """A stand-in that prints what it would do. Weights are in sqrt(W), one for each antenna, not to be conjugated."""

    def secret(self, weights):
        # SDR: from now on, antenna m sends weights[m] times your unit-power data symbols.
        self._print("secret", weights)

    def pilot(self, weights):
        # SDR: the same, with a public signal in place of the data.
        self._print("pilot", weights)

    def mute(self):
        # SDR: stop, and drop the samples that are queued.
        # For complex readings, keep each antenna's public preamble on the air in all three states.
        self._print("mute", [])

    def _print(self, action, weights):
        line = {"action": action, "re": [w.real for w in weights], "im": [w.imag for w in weights]}
        print(json.dumps(line), flush=True)


def weights_in(message):
    beamformer = message["beamformer"]
    return [complex(re, im) for re, im in zip(beamformer["re"], beamformer["im"])]


class Orders:
    """What irsd has said, and what follows from it."""

    def __init__(self):
        self.is_online = False
        self.design = {}
        self.brief = None  # A hop or a pilot: (action, weights, monotonic time at which it ends).

    def hear(self, topic, message, is_retained):
        if topic == "status":
            self.is_online = message.get("state") == "online"
            if not self.is_online:
                self.design, self.brief = {}, None
        elif topic == "design":
            self.design, self.brief = message, None
        elif is_retained:
            return
        elif topic == "hop" and self.design.get("transmit") is True:
            # startMs is on irsd's wall clock, so a late notice shortens the hop. Keep the two clocks in step.
            left_ms = min(message["dwellMs"], message["startMs"] + message["dwellMs"] - 1000 * time.time())
            self.brief = ("secret", weights_in(message), time.monotonic() + left_ms / 1000)
        elif topic == "pilot":
            # irsd also measures the standing design, for which the data serve as well as a pilot.
            is_on_air = self._standing() == ("secret", weights_in(message), math.inf)
            self.brief = None if is_on_air else ("pilot", weights_in(message), time.monotonic() + PILOT_S)

    def now(self):
        """(action, weights, monotonic time until which they hold)."""
        if self.is_online and self.brief and time.monotonic() < self.brief[2]:
            return self.brief
        return self._standing()

    def _standing(self):
        # A hopping design has no beamformer of its own: Alice is silent between its hops.
        if self.is_online and self.design.get("transmit") is True and "beamformer" in self.design:
            return "secret", weights_in(self.design), math.inf
        return "mute", None, math.inf


def follow(broker, radio):
    orders, on_air = Orders(), None
    while True:
        action, weights, until = orders.now()
        if (action, weights) != on_air:
            on_air = action, weights
            if action == "mute":
                radio.mute()
            else:
                getattr(radio, action)(weights)
        if message := broker.receive(None if until == math.inf else max(0, until - time.monotonic())):
            orders.hear(*message)


def main():
    args = argument_parser(__doc__).parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    radio = Radio()
    try:
        follow(Broker(args, ["status", "design", "hop", "pilot"]), radio)
    finally:
        radio.mute()


if __name__ == "__main__":
    main()
