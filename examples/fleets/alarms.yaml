groups:
  - { name: oven, board: bd81a74-reference, count: 4, labels: { site: plant-1 }, inputs: { ambient: 50C } }
  - { name: kiosk, board: bd81a74-reference, count: 2, source: real }

alarms:
  # Raised after 3 s above 60 °C, and cleared at 57 °C.
  - name: hot
    when: { signal: ambient, above: 60C, for: 3s, hysteresis: 3C }
    select: { labels: { site: plant-1 } }

  # Either limit raises it.
  - { name: supply, when: { signal: vcc, below: 9V, above: 16V, for: 1s }, severity: critical }

  # One shorted LED lifts its string's pin by about 3 V, which is too little for the chip's own detection.
  - { name: pin-high, when: { signal: channels.*.vpin, above: 3V, for: 2s }, severity: info }

notify:
  - { name: alertmanager, url: "http://127.0.0.1:9093", format: alertmanager }
