"""The MQTT connection of receiver.py and transmitter.py. For paho-mqtt 1.6 and 2."""

import argparse
import json
import os
import queue
import sys
import time
from urllib.parse import urlsplit

import paho.mqtt.client as mqtt

# A frozen broker is noticed after about twice this long.
KEEPALIVE_S = 2


def argument_parser(description):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--url", default="mqtt://127.0.0.1:1883", help="mqtt://host:port or mqtts://host:port")
    parser.add_argument("--prefix", default="irsd", help="mqtt.prefix in irsd's config")
    parser.add_argument("--username", help="the password is read from MQTT_PASSWORD")
    parser.add_argument("--ca-file", help="for mqtts: the authority that signed the broker's certificate")
    return parser


class Broker:
    """Reconnects by itself, on a thread of its own, so that a slow radio does not stall the connection."""

    def __init__(self, args, topics):
        self._prefix = args.prefix + "/"
        self._topics = topics
        self._inbox = queue.SimpleQueue()
        self.heard_s = 0  # Monotonic time at which the message that receive last gave had arrived.
        is_paho_2 = hasattr(mqtt, "CallbackAPIVersion")
        self._client = client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2) if is_paho_2 else mqtt.Client()
        client.on_connect = self._on_connect
        client.on_message = self._on_message
        client.on_subscribe = lambda *_: print("listening under", args.prefix, file=sys.stderr)
        # Without the broker there is no knowing what irsd does, so it counts as offline.
        client.on_disconnect = lambda *_: self._put("status", {"state": "offline"}, False)
        client.reconnect_delay_set(max_delay=2)
        if args.username:
            client.username_pw_set(args.username, os.environ.get("MQTT_PASSWORD"))
        url = urlsplit(args.url)
        if url.scheme not in ("mqtt", "mqtts") or not url.hostname:
            sys.exit("--url: expected mqtt://host:port or mqtts://host:port")
        try:
            if url.scheme == "mqtts":
                client.tls_set(args.ca_file)
            client.connect(url.hostname, url.port or (8883 if url.scheme == "mqtts" else 1883), KEEPALIVE_S)
        except (OSError, ValueError) as error:
            sys.exit(f"cannot connect to the broker at {url.hostname}: {error}")
        client.loop_start()

    def receive(self, timeout_s=None):
        """The next (topic under the prefix, JSON object, whether retained), or None after timeout_s."""
        try:
            self.heard_s, message = self._inbox.get(timeout=timeout_s)
            return message
        except queue.Empty:
            return None

    def publish(self, topic, payload):
        self._client.publish(self._prefix + topic, json.dumps(payload))

    def _on_connect(self, client, _userdata, _flags, result, *_):
        if result == 0:
            client.subscribe([(self._prefix + topic, 0) for topic in self._topics])
        else:
            print("the broker refused the connection:", result, file=sys.stderr)

    def _on_message(self, _client, _userdata, message):
        try:
            payload = json.loads(message.payload)
        except ValueError:
            payload = None
        topic = message.topic[len(self._prefix) :]
        self._put(topic, payload if isinstance(payload, dict) else {}, bool(message.retain))

    def _put(self, *message):
        self._inbox.put((time.monotonic(), message))
