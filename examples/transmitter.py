"""Alice: sends secrets only while irsd permits it. Put your SDR's calls in Radio.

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
# How fast irsd's clock and ours may drift apart.
CLOCK_DRIFT = 1e-3


class Radio:
    """A stand-in that prints what it would do. Weights are in sqrt(W), one for each antenna, not to be conjugated.

    Over a band, the weights and the noise have one more axis in front, for the subcarriers of frequenciesHz.
    """

    def secret(self, weights, noise=None):
        # SDR: from now on, antenna m sends weights[m] times your unit-power data symbols, coded at no more than the
        # design's rate.promised. With noise, add noise[m][r] times stream r of fresh, unpredictable, unit-power
        # complex Gaussian samples. Never send the data without it.
        self._print("secret", weights, noise)

    def data(self, weights):
        # SDR: the same for a design that allows for no eavesdropper. Anyone may hear it.
        self._print("data", weights)

    def pilot(self, weights):
        # SDR: the same, with a public signal in place of the data.
        self._print("pilot", weights)

    def mute(self):
        # SDR: stop, and drop the samples that are queued.
        # For complex readings, keep each antenna's public preamble on the air in every state.
        self._print("mute", [])

    def _print(self, action, weights, noise=None):
        line = {"action": action, "re": part_of(weights, "real"), "im": part_of(weights, "imag")}
        if noise:
            line["noise"] = {"re": part_of(noise, "real"), "im": part_of(noise, "imag")}
        print(json.dumps(line), flush=True)


def joined(re, im):
    return list(map(joined, re, im)) if isinstance(re, list) else complex(re, im)


def part_of(values, name):
    return [part_of(value, name) for value in values] if isinstance(values, list) else getattr(values, name)


def weights_in(message):
    return joined(message["beamformer"]["re"], message["beamformer"]["im"])


def sending(message, design):
    """The radio's method and its arguments, for a design or for one of its hops."""
    if design.get("eavesdroppers") == 0:
        return "data", weights_in(message)
    noise = message.get("noise")
    rows = noise and joined(noise["re"], noise["im"])
    return ("secret", weights_in(message), rows) if rows else ("secret", weights_in(message))


class Orders:
    """What irsd has said, and what follows from it. All times are on this machine's monotonic clock."""

    def __init__(self):
        self.is_online = False
        self.designs = {}  # The last on each of the two topics.
        self.permit = None, -math.inf  # The design's id, and when it runs out.
        self.hop = None, -math.inf
        self.pilot = None, -math.inf
        self.quickest = None  # Of the permits of this run of irsd: (run, least lag, when that was seen).

    def hear(self, topic, message, is_retained, heard_s):
        if topic == "status":
            self.is_online = message.get("state") == "online"
            if not self.is_online:
                self.designs = {}
                self.permit = self.hop = self.pilot = None, -math.inf
        elif topic in ("design", "v2/design"):
            self.designs[topic] = message
            self.hop = self.pilot = None, -math.inf
        elif is_retained:
            return
        elif topic == "permit":
            left_s = message.get("validForMs", 0) / 1000 - self._delay(message, heard_s)
            self.permit = message.get("design"), heard_s + left_s
        elif topic == "hop":
            # startMs is on irsd's wall clock, so a late notice shortens the hop. Keep the two clocks in step.
            left_ms = min(message["dwellMs"], message["startMs"] + message["dwellMs"] - 1000 * time.time())
            self.hop, self.pilot = (message, time.monotonic() + left_ms / 1000), (None, -math.inf)
        elif topic == "pilot":
            # irsd also measures the standing design, for which the data serve as well as a pilot if it has no noise.
            order, _ = self._permitted()
            is_on_air = order[1:] == (weights_in(message),) and self.hop[0] is None
            self.pilot = (None, -math.inf) if is_on_air else (weights_in(message), heard_s + PILOT_S)

    def now(self):
        """((the radio's method, its arguments...), time until which that holds)."""
        weights, until = self.pilot
        return (("pilot", weights), until) if self.is_online and time.monotonic() < until else self._permitted()

    def _permitted(self):
        permitted, until = self.permit
        for design in self.designs.values():
            if self.is_online and design.get("transmit") is True and permitted and design.get("id") == permitted:
                # A hopping design has no beamformer of its own: Alice is silent between its hops.
                message, until = (design, until) if "beamformer" in design else (self.hop[0], min(until, self.hop[1]))
                if time.monotonic() < until:
                    return sending(message, design), until
        return ("mute",), math.inf

    def _delay(self, permit, heard_s):
        """How much longer than the quickest this permit took to arrive. One that was held up has less time left."""
        if "issuedMs" not in permit:
            return 0
        run, lag = str(permit.get("design")).split("-")[0], heard_s - permit["issuedMs"] / 1000
        known_run, least, seen_s = self.quickest or (None, 0, 0)
        least = min(lag, least + CLOCK_DRIFT * (heard_s - seen_s)) if run == known_run else lag
        self.quickest = run, least, heard_s
        return lag - least


def follow(broker, radio):
    orders, on_air = Orders(), None
    while True:
        order, until = orders.now()
        if order != on_air:
            on_air = order
            getattr(radio, order[0])(*order[1:])
        message = broker.receive(None if until == math.inf else max(0, until - time.monotonic()))
        # What has piled up behind a slow radio is read to its end first, so that no old yes is acted on.
        while message:
            orders.hear(*message, broker.heard_s)
            message = broker.receive(0)


def main():
    args = argument_parser(__doc__).parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    radio = Radio()
    try:
        follow(Broker(args, ["status", "design", "v2/design", "permit", "hop", "pilot"]), radio)
    finally:
        radio.mute()


if __name__ == "__main__":
    main()
