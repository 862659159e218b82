# Telegraf's MQTT output, in either of its two usual data formats. Each host becomes a unit.
groups:
  - name: rig
    board: bd81a74-reference
    source: real
    discover: 100
    telemetry:
      - topic: telegraf/backlight       # data_format = "influx"
        format: influx
        unit_id: host
        signals:
          vcc: vin
          vout: { from: rail_mv, unit: mV }
          fail2: fault
      - topic: telegraf/{unit}/backlight  # data_format = "json"
        batch: metrics                  # where layout = "batch" puts them
        time: timestamp
        signals:
          vcc: fields.vin
          vout: { from: fields.rail_mv, unit: mV }
          fail2: fields.fault
