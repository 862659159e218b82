#!/usr/bin/python3
"""Reports one backlight unit to Backlight Twin, and prints what the service makes of it.

    apt install python3-paho-mqtt
    twin serve examples/gateway-fleet.yaml
    /usr/bin/python3 examples/gateway.py

No hardware is attached: read_hardware() makes up a BD81A74 board whose second string opens.
Replace its body with your own ADC and GPIO reads, and leave out what you do not measure.
"""

import argparse
import json
import os
import random
import sys
import threading
import time
from datetime import datetime, timezone
from urllib.parse import urlsplit

import paho.mqtt.client as mqtt

MQTT_PORT = 1883
MQTTS_PORT = 8883
MAX_QUEUED_SAMPLES = 1000
SUBSCRIBE_TIMEOUT_SECONDS = 30
OFFLINE_EVENT_TIMEOUT_SECONDS = 60

# Every event has these keys, so they are left out of the details that are printed.
COMMON_EVENT_KEYS = ("unit", "seq", "time", "t", "type")


def read_hardware(broken):
    """Returns one sample, in volts, amperes and degrees C.

    Read the channels while PWM is high. A FAIL pin is true when it is low.
    """

    def adc(value):
        """Stands in for an ADC reading, with 0.5 % of noise."""
        return round(random.gauss(value, 0.005 * value), 5)

    channels = [{"channel": n, "current": adc(0.05), "vpin": adc(1.0)} for n in (1, 2, 3, 4)]
    if broken:
        # The chip has latched the open string off and pulled its pin up.
        channels[1].update(current=0, vpin=adc(4.3))
    return {
        "vcc": adc(12),
        "en": True,
        "pwm": {"frequency": 200, "duty": 1},
        "ambient": 25,
        "fail1": broken,
        "fail2": broken,
        "vout": adc(23.4),
        "channels": channels,
    }


def create_client():
    """paho-mqtt 2 must be told which callback API to use, and paho-mqtt 1 has no such choice."""
    if hasattr(mqtt, "CallbackAPIVersion"):
        return mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    return mqtt.Client()


def connect(url, events_topic, on_event):
    """Returns a client that reconnects by itself. TWIN_USER and TWIN_PASSWORD sign it in."""
    client = create_client()
    if "TWIN_USER" in os.environ:
        client.username_pw_set(os.environ["TWIN_USER"], os.environ.get("TWIN_PASSWORD"))

    default_port = MQTT_PORT
    if url.scheme == "mqtts":
        client.tls_set()
        default_port = MQTTS_PORT

    # While the link is down, samples beyond this many are dropped, so that memory stays bounded.
    client.max_queued_messages_set(MAX_QUEUED_SAMPLES)

    # on_connect runs after each reconnection too, and so renews the subscription.
    subscribed = threading.Event()
    client.on_connect = lambda *_: client.subscribe(events_topic, qos=1)
    client.on_subscribe = lambda *_: subscribed.set()
    client.on_message = lambda _client, _data, message: on_event(json.loads(message.payload))
    try:
        client.connect(url.hostname, url.port or default_port)
    except (OSError, ValueError) as problem:
        sys.exit(f"cannot reach {url.geturl()}: {problem}")
    client.loop_start()
    if not subscribed.wait(SUBSCRIBE_TIMEOUT_SECONDS):
        sys.exit(f"{url.geturl()} did not let us in; does it need TWIN_USER and TWIN_PASSWORD?")
    return client


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--broker", type=urlsplit, default="mqtt://127.0.0.1:1883", metavar="URL")
    parser.add_argument("--unit", default="rig-1", help="a unit of the fleet with source: real")
    parser.add_argument("--period", type=float, default=0.25, help="seconds between samples")
    parser.add_argument("--samples", type=int, default=24, help="how many to send; the string opens halfway")
    return parser.parse_args()


def main():
    args = parse_arguments()
    offline = threading.Event()

    def print_event(event):
        details = {key: value for key, value in event.items() if key not in COMMON_EVENT_KEYS}
        print(event["type"], json.dumps(details), flush=True)
        if event["type"] == "offline":
            offline.set()

    topic = f"backlight/v1/units/{args.unit}"
    client = connect(args.broker, f"{topic}/events/+", print_event)
    for index in range(args.samples):
        # Only an offline event that comes after the last sample counts below.
        offline.clear()
        broken = index >= args.samples / 2

        # Stamp a sample when it is taken: the service orders samples by this, not by their arrival.
        sample = {"time": datetime.now(timezone.utc).isoformat(), **read_hardware(broken)}
        client.publish(f"{topic}/telemetry", json.dumps(sample), qos=1)
        time.sleep(args.period)

    # The gateway stops sending, like a unit that has lost power. The service should report it offline.
    reported_offline = offline.wait(OFFLINE_EVENT_TIMEOUT_SECONDS)
    client.disconnect()
    if not reported_offline:
        sys.exit(f"no offline event came; is {args.unit} a real unit of the fleet?")


if __name__ == "__main__":
    main()
