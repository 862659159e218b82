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


def read_hardware(broken):
    """Volts, amperes and degrees C. Read the channels while PWM is high. A FAIL pin is true when it is low."""

    def adc(value):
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


def connect(url, events_topic, on_event):
    """Returns a client that reconnects by itself. TWIN_USER and TWIN_PASSWORD sign it in."""
    version_2 = hasattr(mqtt, "CallbackAPIVersion")
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2) if version_2 else mqtt.Client()
    if "TWIN_USER" in os.environ:
        client.username_pw_set(os.environ["TWIN_USER"], os.environ.get("TWIN_PASSWORD"))
    if url.scheme == "mqtts":
        client.tls_set()

    # While the link is down, the newest samples are lost rather than the gateway's memory.
    client.max_queued_messages_set(1000)
    subscribed = threading.Event()
    client.on_connect = lambda *_: client.subscribe(events_topic, qos=1)
    client.on_subscribe = lambda *_: subscribed.set()
    client.on_message = lambda _client, _data, message: on_event(json.loads(message.payload))
    try:
        client.connect(url.hostname, url.port or (8883 if url.scheme == "mqtts" else 1883))
    except (OSError, ValueError) as problem:
        sys.exit(f"cannot reach {url.geturl()}: {problem}")
    client.loop_start()
    if not subscribed.wait(30):
        sys.exit(f"{url.geturl()} did not let us in; does it need TWIN_USER and TWIN_PASSWORD?")
    return client


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--broker", type=urlsplit, default="mqtt://127.0.0.1:1883", metavar="URL")
    parser.add_argument("--unit", default="rig-1", help="a unit of the fleet with source: real")
    parser.add_argument("--period", type=float, default=0.25, help="seconds between samples")
    parser.add_argument("--samples", type=int, default=24, help="how many to send; the string opens halfway")
    args = parser.parse_args()

    offline = threading.Event()

    def show(event):
        details = {key: value for key, value in event.items() if key not in ("unit", "seq", "time", "t", "type")}
        print(event["type"], json.dumps(details), flush=True)
        if event["type"] == "offline":
            offline.set()

    topic = f"backlight/v1/units/{args.unit}"
    client = connect(args.broker, f"{topic}/events/+", show)
    for count in range(args.samples):
        offline.clear()

        # Stamp a sample when it is taken: the service orders samples by this, not by their arrival.
        sample = {"time": datetime.now(timezone.utc).isoformat(), **read_hardware(broken=count >= args.samples / 2)}
        client.publish(f"{topic}/telemetry", json.dumps(sample), qos=1)
        time.sleep(args.period)

    # Now it falls silent, as a unit that has lost power would.
    noticed = offline.wait(60)
    client.disconnect()
    if not noticed:
        sys.exit(f"no offline event came; is {args.unit} a real unit of the fleet?")


if __name__ == "__main__":
    main()
