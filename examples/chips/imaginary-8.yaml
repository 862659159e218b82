# An invented chip, to show that a new one is a file and no code. Nobody makes it, so every figure here is made up.
# It mixes the others' traits: eight channels, VDAC dimming, a soft start counted in clocks, and a FAIL1 that follows its cause.
name: IMAGINARY8
description: an invented 8 x 80 mA boost LED driver
topologies: [boost]
packages:
  QFN32: { theta_ja: { typ: 35, assumed: invented } }

regulator:
  voltage: { typ: 5V, assumed: invented }
  dropout: { typ: 0.3V, assumed: invented }
  circuit_current: { typ: 6mA, assumed: invented }

oscillator:
  gain: { min: 9.7e9, typ: 1e10, max: 1.03e10, assumed: invented }

drivers:
  channels: 8
  set_by: r_iset
  gain: { min: 1960, typ: 2000, max: 2040, assumed: invented }
  reference: { typ: 1.2V, assumed: invented }
  dimming: { pin: vdac, default: { typ: 5V, assumed: invented } }
  regulation: { typ: 0.8V, assumed: invented }
  latched_pull_up: { typ: 3V, assumed: invented }
  stops_when_all_latched: true

converter:
  offset: { typ: 1V, assumed: invented }
  ramp: { typ: 0.9V, assumed: invented }
  sense_gain: { typ: 3, assumed: invented }
  gm: { typ: 400uS, assumed: invented }
  comp_current: { typ: 80uA, assumed: invented }
  max_duty: { typ: 92%, assumed: invented }
  trailing_pulses: { typ: 4, assumed: invented }

soft_start:
  clocks: { typ: 8192, assumed: invented }
  ends_at: { typ: 3V, assumed: invented }

fail_pins: { FAIL1: follows, FAIL2: held }

protections:
  uvlo:
    trips: { vcc: { below: { typ: 5.5V, assumed: invented }, release: { typ: 6V, assumed: invented } } }
    meanwhile: reset
  tsd:
    trips: { junction: { above: { typ: 160C, assumed: invented }, release: { typ: 140C, assumed: invented } } }
    meanwhile: shut-down
    flags: FAIL1
  ovp:
    trips: { ovp-pin: { above: { typ: 1.25V, assumed: invented }, hysteresis: { typ: 50mV, assumed: invented } } }
    meanwhile: stop-switching
    flags: FAIL1
  ocp:
    trips: { cs-pin: { above: { typ: 0.25V, assumed: invented } } }
    meanwhile: end-pulse
  led-open:
    trips: { led-pin: { below: { typ: 0.2V, assumed: invented } } }
    armed: after-soft-start
    after: { clocks: { typ: 4096, assumed: invented }, counted: while-pwm-high }
    then: latch-channel
    flags: FAIL2
  led-short:
    trips: { led-pin: { above: { min: 2.8V, typ: 3V, max: 3.2V, assumed: invented } } }
    armed: after-soft-start
    after: { clocks: { typ: 20000, assumed: invented }, counted: while-pwm-high }
    then: latch-channel
    flags: FAIL2
  scp:
    trips: { ovp-pin: { below: { typ: 0.1V, assumed: invented } } }
    meanwhile: stop-switching
    after: { clocks: { typ: 1024, assumed: invented } }
    then: latch-all
    flags: FAIL2

operating:
  vcc: { min: { typ: 7V, assumed: invented }, max: { typ: 28V, assumed: invented } }

ratings:
  vcc: { typ: 36V, assumed: invented }
  vout: { typ: 45V, assumed: invented }
  led_current: { typ: 80mA, assumed: invented }
  junction: { typ: 150C, assumed: invented }

design:
  headroom: { typ: 0.8V, assumed: invented }
  current_margin: { typ: 1.05, assumed: invented }
  ocp_level: typ
  output_ripple: load-and-peak
