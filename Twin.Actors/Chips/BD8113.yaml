# A constant is a value or { min, typ, max }. It is from the datasheet, unless `derived` or `assumed` gives another origin.
# The datasheet's tables were not available, so its thresholds have the same relative limits as BD81A34's.
name: BD8113
description: 2 x 150 mA buck-boost LED driver with VDAC dimming
topologies: [buck-boost, boost, buck]
packages:
  HTSSOP-B24: { suffix: EFV, theta_ja: { typ: 113.6, derived: 1 / 8.8 mW per C } }

regulator:
  voltage: { min: 4.5V, typ: 5V, max: 5.5V, assumed_limits: limits as BD81A34 }
  dropout: { typ: 0.2V, assumed: no figure is given }
  circuit_current: { typ: 10mA, derived: the maximum in its power example }

oscillator:
  gain: { min: 2.85e10, typ: 3e10, max: 3.15e10 }
  alpha:
    { 50000: 0.94, 60000: 0.985, 70000: 0.99, 80000: 0.994, 90000: 0.996, 100000: 1,
      150000: 1.01, 200000: 1.02, 300000: 1.03, 400000: 1.04, 500000: 1.045 }
  sync:
    of_fosc: { min: 1 }
    frequency: { max: { typ: 600kHz, assumed: about the fastest that its range of r_rt gives } }
    fallback_after: 30us

drivers:
  channels: 2
  set_by: r_iset
  gain: { min: 2910, typ: 3000, max: 3090, assumed: GAIN is given only as a figure }
  reference: 2V
  dimming: { pin: vdac, default: 5V }
  regulation: { min: 0.9V, typ: 1V, max: 1.1V, assumed_limits: limits as BD81A34 }
  latched_pull_up: { typ: 4.3V, assumed: as BD81A44 }
  straps_turn_off: { leden: { typ: 1, assumed: LEDEN high turns channel 2 off } }

converter:
  offset: { typ: 0.7V, derived: switching begins at the 0.7 V of Tss }
  ramp: { typ: 0.895V, assumed: as BD81A44 }
  sense_gain: { typ: 1, assumed: no figure is given }
  gm: { typ: 400uS, assumed: as BD9421 }
  comp_current: { min: 20uA, typ: 80uA, max: 160uA, assumed: as BD81A34 }
  max_duty: { typ: 90%, assumed: no figure is given }

soft_start:
  current: 5uA
  ends_at: { typ: 3.3V, assumed: as BD81A44 }
  peak_limit:
    of_ocp: { typ: 95%, assumed: soft start is said to control the current but not how }
    start_pulses: { typ: 8192, assumed: a quarter of SCP's count }
    recovery: { typ: 1ms, assumed: enough to recharge c_out after a step }

fail_pins: { FAIL1: follows, FAIL2: held }

protections:
  uvlo:
    trips:
      vreg:
        # If these were drawn independently of VREG, some chips would never leave lockout.
        below: { min: 3.657V, typ: 4V, max: 4.343V, assumed_limits: limits as BD81A34, drawn_with: regulator.voltage }
        hysteresis: { min: 0.25V, typ: 0.5V, max: 0.75V, assumed_limits: limits as BD81A34, drawn_with: regulator.voltage }
        released_by: { typ: 4.6V, derived: it takes PWM once VREG is at 4.6 V }
    meanwhile: reset
    flags: FAIL1
  tsd:
    trips: { junction: { above: 175C, release: 150C } }
    meanwhile: shut-down
    flags: FAIL1
  ovp:
    trips:
      ovp-pin:
        above: { min: 1.9V, typ: 2V, max: 2.1V, assumed_limits: limits as BD81A34 }
        hysteresis: { min: 0.45V, typ: 0.55V, max: 0.65V, assumed_limits: limits as BD81A34 }
    meanwhile: discharge-ss
    flags: FAIL1
  ocp:
    trips: { cs-pin: { above: { min: 0.54V, typ: 0.6V, max: 0.66V, assumed_limits: the maximum as BD81A34 } } }
    meanwhile: discharge-ss
  led-open:
    trips:
      led-pin: { below: { min: 0.2V, typ: 0.3V, max: 0.4V, assumed_limits: limits as BD81A34 } }
      ovp-pin: { above: { same_as: protections.ovp.trips.ovp-pin.above, times: 0.85 } }
    then: latch-channel
    flags: FAIL2
  led-short:
    trips:
      led-pin: { above: { min: 4.2V, typ: 4.5V, max: 4.8V, assumed_limits: limits as BD81A34 } }
      ovp-pin: { below: { same_as: protections.ovp.trips.ovp-pin.above, times: 0.8 } }
    after: { clocks: 32770, counted: while-pwm-high }
    then: latch-channel
    flags: FAIL2
  scp:
    trips: { led-pin: { below: { same_as: protections.led-open.trips.led-pin.below } } }
    after: { clocks: 32770 }
    then: latch-all
    flags: FAIL1

operating:
  vcc: { min: 5V, max: 30V }
  min_pulse: 25us
  parts:
    r_rt: { min: 47k, max: 523k }
    c_ss: { min: 1n, max: 100n }
    c_in: { min: 10u }
    l: { min: 10u, max: 47u }

ratings:
  vcc: 36V
  vout: 36V
  ovp_pin: { typ: 7V, assumed: as BD81A34 }
  led_current: 150mA
  junction: { typ: 150C, assumed: as BD81A34 }

design:
  headroom: 1V
  current_margin: 1.05
  ocp_level: min
  slope: { min: 50kV/s, max: 300kV/s }
  output_ripple: load-times-duty-and-valley
  compensation_zero: { min: 1kHz, max: 10kHz }
  rhp_zero: true
  ovp_pin_running: { min: 1.2V, max: 1.5V }
  soft_start_volts: 0.7V
  rise_volts: { typ: 2.5V, assumed: as BD81A34 }
  power: { gate_from_vcc: true, vf_spread: one-led }
