"""The load and the subscriber. They use Eclipse Paho and Python's HTTP client, and none of the twin's code."""

import itertools
import json
import queue
import random
import threading
import time

import paho.mqtt.client as mqtt

from waiting import pause, start_thread

UNITS = "backlight/v1/units"
SECONDS_BETWEEN_COMMANDS = 0.3
SECONDS_BETWEEN_SAMPLES = 0.5

# Each unit goes through these again and again, so there are latches, FAIL pins and restarts. None sets a new ambient.
ROUTINE = [
    None, None, {"inject": {"fault": "led-open", "channel": 1}}, None, {"clear": {"fault": "led-open", "channel": 1}},
    {"set": {"en": False}}, {"set": {"en": True}}, None,
]


def connect(broker, client_id, on_message=None, on_publish=None):
    """A client with a persistent session, so the broker keeps its messages while it is away."""
    client = mqtt.Client(client_id=client_id, clean_session=False)
    client.on_message = on_message
    client.on_publish = on_publish
    client.reconnect_delay_set(0.2, 0.5)
    client.connect(broker.address, broker.port, keepalive=600)
    client.loop_start()
    return client


def disconnect(client):
    client.disconnect()
    client.loop_stop()


class Subscriber:
    """Writes down every event, state and reply. Paho acknowledges a message only after that."""

    def __init__(self, broker, record):
        self._record = record
        self.is_subscribed = threading.Event()
        self._client = connect(broker, "soak-subscriber", on_message=self._receive)
        self._client.on_subscribe = lambda *_: self.is_subscribed.set()
        self._client.subscribe([(f"{UNITS}/+/{leaf}", 1) for leaf in ("events/#", "state", "replies")])

    def close(self):
        disconnect(self._client)

    def _receive(self, _client, _userdata, message):
        unit, leaf = message.topic.split("/")[3:5]
        if leaf == "state" and not message.payload:
            self._record.emptied_states.append(unit)
            return
        payload = json.loads(message.payload)
        if leaf == "events":
            self._record.events.append(payload)
        elif leaf == "state":
            self._record.add_state(payload)
        else:
            self._record.add_answer(payload["id"], payload.get("error"))


class Load:
    """Commands over MQTT, each sent once. Commands over HTTP, sent again until they are taken. Samples over MQTT."""

    def __init__(self, broker, nodes, fleet, record):
        self._nodes = nodes
        self._record = record
        self._is_finishing = False
        self._acknowledged = queue.SimpleQueue()
        self._commander = connect(broker, "soak-commands", on_publish=lambda *_: self._acknowledged.put(True))
        self._device = connect(broker, "soak-samples")
        self._threads = [
            start_thread(self._send_by_mqtt, fleet.mqtt_units),
            start_thread(self._send_by_http, fleet.http_units),
            start_thread(self._send_samples, fleet.real_units),
        ]

    def finish(self):
        self._is_finishing = True
        for thread in self._threads:
            thread.join()

    def close(self):
        self.finish()
        disconnect(self._commander)
        disconnect(self._device)

    def _make_commands(self, via, units):
        for turn in itertools.count():
            for unit in units:
                if self._is_finishing:
                    return
                action = ROUTINE[turn % len(ROUTINE)] or {"set": {"ambient": 20 + turn % 1000 / 50}}
                command = {"id": f"{unit}.{turn}", **action}
                self._record.commands[command["id"]] = {"unit": unit, "via": via, "at": time.monotonic(), "body": command}
                yield unit, command
                pause(SECONDS_BETWEEN_COMMANDS)

    def _send_by_mqtt(self, units):
        for unit, command in self._make_commands("mqtt", units):
            self._commander.publish(f"{UNITS}/{unit}/commands", json.dumps(command), qos=1)
            # One at a time, because Paho may send a new message ahead of those that it repeats after a reconnection.
            while self._acknowledged.empty():
                pause(0.02)
            self._acknowledged.get()

    def _send_by_http(self, units):
        for unit, command in self._make_commands("http", units):
            while not self._post(unit, command) and not self._is_finishing:
                pause(SECONDS_BETWEEN_COMMANDS)

    def _post(self, unit, command):
        status, answer = random.choice(self._nodes).ask(f"/api/v1/units/{unit}/commands", command, timeout=2)
        if status is not None:
            self._record.add_answer(command["id"], None if status == 200 else f"{status} {answer.get('detail')}")
        return status in (200, 400)

    def _send_samples(self, units):
        while not self._is_finishing:
            for unit in units:
                sample = {"time": round(time.time(), 3), "vcc": 12, "en": True, "ambient": 25, "fail1": False, "fail2": False}
                self._device.publish(f"{UNITS}/{unit}/telemetry", json.dumps(sample), qos=1)
                self._record.sample_count += 1
            pause(SECONDS_BETWEEN_SAMPLES)
