"""A test against an emulated board, by `irsd emulate`. With irsd on the path: python3 -m unittest"""

import json
import socket
import subprocess
import unittest
from urllib.parse import urlparse


def ask(port, command):
    port.sendall(command.encode())
    answer = b""
    while not answer.endswith(b"\n"):
        byte = port.recv(1)
        if not byte:
            raise ConnectionError("the board hung up")
        answer += byte
    return answer


def set_pattern(port, digits):
    """Stands for your own code: writes until the read-back agrees."""
    for _ in range(20):
        try:
            ask(port, f" \n!0x{digits}\n")  # The space aborts any half frame.
            if ask(port, "?Pattern\n") == f"#0X{digits}\n".encode():
                return
        except socket.timeout:
            pass
    raise TimeoutError("the board did not take the pattern")


class NoisyCable(unittest.TestCase):
    def test_the_board_holds_the_pattern(self):
        command = "irsd emulate opensourceris --faults drop=0.2,corrupt=0.2 --seed 3 --json".split()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as board:
            try:
                url = urlparse(json.loads(board.stdout.readline())["url"])
                with socket.create_connection((url.hostname, url.port), timeout=0.5) as port:
                    for word in ("00FF", "F0F0", "FF00"):
                        set_pattern(port, word * 16)
            finally:
                board.terminate()
            events = [json.loads(line) for line in board.stdout]
        latches = [event["states"] for event in events if event["type"] == "latch"]
        self.assertEqual(latches[-1], ([1] * 8 + [0] * 8) * 16)
        self.assertIn("fault", [event["type"] for event in events])
