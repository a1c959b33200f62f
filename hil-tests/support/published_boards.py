"""The two published boards once more, sharing no code or timing with irsd's emulators.

    published_boards.py opensourceris 1.0|1.1|debug    a pty, a byte at a time, which reboots on SIGUSR1
    published_boards.py openris                        a blocking TCP server, which any mistake kills

Prints its URL, then each latched pattern as a line of digits, in rows from the top left.
"""

import os
import re
import select
import signal
import socket
import sys
import time
import tty

BYTE_S = 10 / 115200


class OpenSourceRis:
    def __init__(self, build):
        self.build = build
        self.port, self.far_end = os.openpty()
        tty.setraw(self.far_end)
        self.must_boot = True

    def lose_input(self):
        while select.select([self.port], [], [], 0)[0]:
            os.read(self.port, 4096)

    def say(self, text):
        """Deaf until the last byte."""
        for byte in text[:-1].encode():
            os.write(self.port, bytes([byte]))
            time.sleep(BYTE_S)
        self.lose_input()
        os.write(self.port, text[-1].encode())

    def latch(self, digits):
        self.digits = digits
        print(f"{int(digits, 16):0256b}", flush=True)

    def boot(self):
        self.must_boot = False
        self.frame = ""
        self.latch("0" * 64)
        time.sleep(0.5)
        version = "1.0" if self.build == "1.0" else "1.1"
        self.say(f"\nOpen Source RIS\nFirmware version: {version}\nSerial no.:   0\n")
        self.say("Row count: 16\nColumn count: 16\n\n#READY!\n")

    def run(self, frame):
        is_debug = self.build == "debug"
        if re.fullmatch("!0X[0-9A-F]{64}", frame):
            self.latch(frame[3:])
            self.say("#OK\nLatched.\n" if is_debug else "#OK\n")
            return
        answers = {"?PATTERN": "#0X" + self.digits, "?VEXT": "#00.00 V"}
        if self.build != "1.0":
            answers["?SERIALNO"] = "#SerNo:   0"
        if frame in answers:
            self.say(answers[frame] + "\n")
            if is_debug:
                os.write(self.port, b"Answered.\n")

    def take(self, character):
        frame, self.frame = self.frame, ""
        if not frame:
            self.frame = character if character in "!?" else ""
        elif character == "\n":
            self.run(frame)
        elif re.fullmatch("[A-Z0-9=-]" if frame[0] == "!" else "[A-Z]", character):
            self.frame = frame + character

    def serve(self):
        signal.signal(signal.SIGUSR1, lambda *_: setattr(self, "must_boot", True))
        print(f"serial://{os.ttyname(self.far_end)}", flush=True)
        while True:
            if self.must_boot:
                self.boot()
            if select.select([self.port], [], [], 0.02)[0]:
                self.take(os.read(self.port, 1).upper().decode("latin1"))


def serve_openris():
    listener = socket.create_server(("127.0.0.1", 0), backlog=1)
    print(f"tcp://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    requests = 0
    while True:
        with listener.accept()[0] as client:
            while request := client.recv(1025).decode():
                requests += 1
                if requests % 10 == 0:  # As if it had come in pieces.
                    continue
                if requests % 10 == 5:
                    time.sleep(0.4)
                groups = [group.split(" ") for group in request[2:].split(";")]
                assert request[:2] == "01" and [len(group) for group in groups] == [32] * 16
                bits = sum(groups, [])
                assert set(bits) <= {"0", "1"} and bits[0::2] == bits[1::2]
                print("".join(bits[32 * c + 2 * (15 - r)] for r in range(16) for c in range(16)), flush=True)
                client.sendall(b"a")


if sys.argv[1] == "openris":
    serve_openris()
else:
    OpenSourceRis(sys.argv[2]).serve()
