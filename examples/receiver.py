"""Answers irsd's requests for readings. Put your SDR's calls in Radio.

    python3 examples/receiver.py bob --reading power --prefix irsd/lab
"""

from __future__ import annotations

import argparse
import math
import random
import re
import sys
from typing import Any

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

    def band_gains(self, frequencies_hz: list[float]) -> list[list[complex]]:
        """For each subcarrier, the complex amplitude gain from each of Alice's antennas."""
        # SDR: take the FFT of each antenna's known OFDM symbol, and divide by what was sent on each subcarrier.
        return [self.gains() for _ in frequencies_hz]

    def band_watts(self, frequencies_hz: list[float]) -> list[float]:
        """The power received on each subcarrier, with its share of the noise."""
        # SDR: average |FFT / N|^2 over whole symbols of N samples, and take the bins at these frequencies.
        return [mean_watts(self.capture()) / len(frequencies_hz) for _ in frequencies_hz]


def mean_watts(samples: list[complex]) -> float:
    return sum(abs(sample) ** 2 for sample in samples) / len(samples)


def to_dbm(watts: float) -> float:
    return 10 * math.log10(watts) + 30


def measure_band(radio: Radio, reading: str, frequencies_hz: list[float]) -> dict[str, Any]:
    if reading == "power":
        return {"powerDbm": [to_dbm(watts) for watts in radio.band_watts(frequencies_hz)]}
    rows = [[complex(gain) for gain in row] for row in radio.band_gains(frequencies_hz)]
    return {"re": [[gain.real for gain in row] for row in rows], "im": [[gain.imag for gain in row] for row in rows]}


def measure(radio, reading):
    if reading == "power":
        return {"powerDbm": to_dbm(mean_watts(radio.capture()))}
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
            band = request.get("frequenciesHz")
            answer = measure_band(radio, args.reading, band) if band else measure(radio, args.reading)
        except Exception as error:  # irsd logs it, and asks again.
            answer = {"error": repr(error)}
        broker.publish(f"receiver/{args.name}/reading", {"id": request["id"], **answer})


if __name__ == "__main__":
    main()
