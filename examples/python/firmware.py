#!/usr/bin/env python3
"""Plays the firmware of a BD81A74 backlight against a stepped unit. Usage: firmware.py [http://127.0.0.1:8080]"""
import json
import sys
from urllib.error import HTTPError
from urllib.request import Request, urlopen

UNIT = (sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8080").rstrip("/") + "/api/v1/units/python-bench"


def call(method, path="", body=None):
    data = None if body is None else json.dumps(body).encode()
    with urlopen(Request(UNIT + path, data, {"Content-Type": "application/json"}, method=method)) as response:
        return json.loads(response.read() or "null")


def step(**command):
    return call("POST", "/commands", command)["state"]


def watch(span):
    """Waits, as on an interrupt. Returns the state, and the names of the FAIL pins that read low."""
    state = step(advance=span, until="fail")
    return state, [pin.upper() for pin, level in state["pins"].items() if level == "low"]


def firmware(once_lit):
    """Starts the chip, dims it and watches both FAIL pins. After a fault it tries once more."""
    for attempt in (1, 2):
        step(set={"en": "high", "pwm": {"frequency": "200Hz", "duty": "100%"}})
        state, low = watch("100ms")  # Soft start takes 66 ms.
        if not low:
            step(set={"pwm": {"duty": "50%"}})
            if attempt == 1:
                once_lit()
            state, low = watch("1s")  # At half duty, an LED short takes 218 ms to latch.
        if not low:
            return "ok" if attempt == 1 else "recovered"
        print(f"  {state['t'] * 1000:9.3f} ms  {' and '.join(low)} low")
        # EN low clears the latches. It must last 2 ms, and until VOUT is discharged. The pins are undefined meanwhile.
        step(set={"en": "low"}, advance="30ms")
    return "failed"


def test(name, expected, fault=None):
    print(name)
    call("PUT", body={"board": "bd81a74-reference", "clock": "stepped", "inputs": {"en": "low"}})
    try:
        report = firmware(once_lit=lambda: fault and step(**fault))
    finally:
        call("DELETE")  # So the next test's unit is new, at t = 0.
    print(f"  {report}" + ("" if report == expected else f", but {expected} was expected"))
    return report == expected


try:
    results = [
        test("a sound start", "ok"),
        test("a brief short", "recovered", {"inject": {"fault": "led-short", "channel": 3, "leds": 2}, "for": "300ms"}),
        test("an open string", "failed", {"inject": {"fault": "led-open", "channel": 2}}),
    ]
except HTTPError as refusal:
    sys.exit(f"The service answered {refusal.code}: {refusal.read().decode()}")
except OSError as problem:
    sys.exit(f"No service at {UNIT}: {problem}. Start one with `twin serve`.")
sys.exit(0 if all(results) else 1)
