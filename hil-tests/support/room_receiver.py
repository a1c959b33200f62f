"""examples/receiver.py, with a radio that hears what the test last wrote to the file named by ROOM_FILE."""

import cmath
import json
import os

import receiver


class Radio:
    def __init__(self):
        self.has_failed = "NEVER_FAIL" in os.environ

    def _heard(self):
        if not self.has_failed:
            self.has_failed = True
            raise OSError("first capture overflowed")
        with open(os.environ["ROOM_FILE"]) as file:
            return json.load(file)

    def capture(self):
        amplitude = 10 ** ((self._heard()["powerDbm"] - 30) / 20)
        return [cmath.rect(amplitude, 0.3 * n) for n in range(16)]

    def gains(self):
        heard = self._heard()
        return list(map(complex, heard["re"], heard["im"]))

    def band_gains(self, frequencies_hz):
        heard = self._heard()
        assert frequencies_hz == heard["frequenciesHz"]
        return [list(map(complex, re, im)) for re, im in zip(heard["re"], heard["im"])]


receiver.main(Radio)
