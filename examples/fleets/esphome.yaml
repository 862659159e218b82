# ESPHome's MQTT component, which sends each value on a topic of its own. Each node's name becomes its unit's id.
# The + takes sensors, binary sensors and switches alike; each "from" is an entity's object id.
groups:
  - name: rig
    board: bd81a74-reference
    source: real
    discover: 100
    offline_after: 3min                 # three times a sensor's default update_interval; the will is quicker
    telemetry:
      topic: "{unit}/+/{signal}/state"
      format: value
      signals:
        vcc: supply
        vout: rail
        ambient: air
        led_current: { from: led_current, averaged: true }
        pwm.duty: { from: duty, unit: "%" }
        en: enable
        fail1: { from: fail1, asserted: "OFF" }
        fail2: { from: fail2, asserted: "OFF" }
      will: { topic: "{unit}/status", offline: offline }
