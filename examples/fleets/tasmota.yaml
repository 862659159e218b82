# Tasmota with an INA219 on the supply, a DS18B20, and FAIL2 on the pin of Switch1. Each device's Topic becomes its unit's id.
# In its console, "TelePeriod 10" reports every 10 s, and "SwitchMode1 15" reports each edge of the pin at once.
groups:
  - name: rig
    board: bd81a74-reference
    source: real
    discover: 100
    offline_after: 11min                # twice Tasmota's default TelePeriod; the will is quicker
    telemetry:
      - topic: tele/{unit}/SENSOR
        time: { from: Time, zone: Europe/Berlin }
        signals:
          vcc: INA219.Voltage
          supply_current: INA219.Current
          ambient: DS18B20.Temperature
          fail2: { from: Switch1, asserted: "OFF" }
        will: { topic: "tele/{unit}/LWT", offline: Offline }
      - topic: tele/{unit}/STATE
        time: { from: Time, zone: Europe/Berlin }
        signals:
          en: POWER
          pwm.duty: { from: Dimmer, unit: "%" }
