# Backlights that are Sparkplug B devices, under any edge node of the group "plant". See docs/sparkplug.md.
groups:
  - name: rig
    board: bd81a74-reference
    source: real
    discover: 500
    telemetry:
      topic: spBv1.0/plant/+/+/{unit}
      format: sparkplug-b
      signals:
        vcc: Supply/Voltage
        ambient: Ambient
        vout: { from: LED/Rail, unit: mV }
        channels.1.current: { from: LED/Current 1, unit: mA }
        fail1: FAIL1
        fail2: FAIL2
