"""Answers irsd's requests for readings. Put your SDR's calls in Radio.

    python3 examples/receiver.py bob --reading power --prefix irsd/lab
"""

import argparse
import math
import random
import re
import sys

from broker import Broker, argument_parser

SAMPLES = 1024


class Radio:
    """A stand-in that hears only noise."""

    def __init__(self):
        # SDR: open and tune it, with a fixed gain. Automatic gain control would hide what the surface does.
        print("this is the stand-in radio: its readings are noise", file=sys.stderr)

    def capture(self):
        """Complex samples in sqrt(W), all taken after this call began."""
        # SDR: discard what is buffered, which is the last pattern's; then receive, and apply your calibration.
        return [complex(random.gauss(0, 1e-6), random.gauss(0, 1e-6)) for _ in range(SAMPLES)]

    def gains(self):
        """The complex amplitude gain from each of Alice's antennas."""
        # SDR: correlate a capture with each antenna's known preamble, and divide by that preamble's energy.
        return [sum(self.capture()) / SAMPLES]


def measure(radio, reading):
    if reading == "power":
        samples = radio.capture()
        watts = sum(abs(sample) ** 2 for sample in samples) / len(samples)
        return {"powerDbm": 10 * math.log10(watts) + 30}
    gains = [complex(gain) for gain in radio.gains()]
    return {"re": [gain.real for gain in gains], "im": [gain.imag for gain in gains]}


def receiver_name(text: str) -> str:
    if not re.fullmatch(r"bob|eve([2-9]|[1-9][0-9]+)?", text):
        raise argparse.ArgumentTypeError("expected bob, eve, eve2, eve3 and so on")
    return text


def main(open_radio=Radio):
    parser = argument_parser(__doc__)
    parser.add_argument("name", type=receiver_name, help="bob, eve, eve2, eve3 and so on, as in the config")
    parser.add_argument("--reading", choices=["complex", "incoherent", "power"], default="complex")
    args = parser.parse_args()
    radio = open_radio()
    requests = f"receiver/{args.name}/request"
    broker = Broker(args, [requests])
    while True:
        message = broker.receive()
        # irsd has given up on any request but the newest.
        while newer := broker.receive(timeout_s=0):
            message = newer
        topic, request, is_retained = message
        if topic != requests or is_retained or "id" not in request:
            continue
        try:
            answer = measure(radio, args.reading)
        except Exception as error:  # irsd logs it, and asks again.
            answer = {"error": repr(error)}
        broker.publish(f"receiver/{args.name}/reading", {"id": request["id"], **answer})


if __name__ == "__main__":
    main()
