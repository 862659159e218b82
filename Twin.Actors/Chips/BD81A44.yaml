# A constant is a value or { min, typ, max }. It is from the datasheet, unless `derived` or `assumed` gives another origin.
name: BD81A44
description: 4 x 120 mA buck-boost LED driver with a strap for short detection
topologies: [buck-boost, boost, buck]
packages:
  HTSSOP-B28: { suffix: EFV, theta_ja: 25.1 }
  VQFN28SV5050: { suffix: MUV, theta_ja: 31.5 }

regulator:
  voltage: { min: 4.5V, typ: 5V, max: 5.5V }
  dropout: { typ: 0.2V, assumed: no figure is given }
  circuit_current: { typ: 10mA, derived: only the maximum is given }

oscillator:
  gain: { min: 7.695e9, typ: 8.1e9, max: 8.505e9 }
  limits:
    3900: { fosc: { min: 1800kHz, max: 2200kHz } }
    27000:
      fosc: { min: 285kHz, max: 315kHz }
      delay: { min: 70ms, max: 130ms, clocks: { min: 32768, typ: 32770 } }
  sync: { of_fosc: { min: 0.8, max: 1.2 }, frequency: { min: 200kHz, max: 2200kHz } }

drivers:
  channels: 4
  set_by: r_iset
  gain: { min: 4750, typ: 5000, max: 5250 }
  reference: 1V
  regulation: { min: 0.9V, typ: 1V, max: 1.1V }
  latched_pull_up: 4.3V
  straps_turn_off: { leden1: 1, leden2: 2 }

converter:
  offset: { typ: 1.56V, derived: the constant term of t1 }
  ramp: { typ: 0.895V, derived: "1 / (fosc x r_rt x 1.38e-10) in t1" }
  sense_gain: { typ: 3, assumed: no figure is given }
  gm: { typ: 400uS, assumed: as BD9421 }
  comp_current: { min: 35uA, typ: 80uA, max: 145uA }
  max_duty: { typ: 90%, assumed: no figure is given }
  trailing_pulses: 12
  lsdet: 1.24V
  pre_boost: { pin: ovp-pin, until: 1V, only_from_below: 0.57V }
  discharge: 76mA

soft_start:
  current: 5uA
  ends_at: 3.3V
  peak_limit:
    of_ocp: { typ: 95%, assumed: soft start is said to control the current but not how }
    start_pulses: { typ: 8192, assumed: a quarter of SCP's count }
    recovery: { typ: 1ms, assumed: enough to recharge c_out after a step }

fail_pins: { FAIL1: held, FAIL2: held }

protections:
  uvlo:
    trips:
      - vcc:
          below: { min: 3.2V, typ: 3.5V, max: 3.8V }
          hysteresis: { min: 0.25V, typ: 0.5V, max: 0.75V }
          released_by: { typ: 4.5V, derived: it operates from 4.5 V }
      - vreg: { below: 2V, release: 3.5V }
    meanwhile: reset
  tsd:
    trips: { junction: { above: 175C, release: 150C } }
    meanwhile: shut-down
  ovp:
    trips: { ovp-pin: { above: { min: 1.9V, typ: 2V, max: 2.1V }, hysteresis: { min: 20mV, typ: 60mV, max: 100mV } } }
    meanwhile: stop-switching
    flags: FAIL1
  ocp:
    trips: { cs-pin: { above: { min: 0.18V, typ: 0.2V, max: 0.22V } } }
    meanwhile: end-pulse
    flags: FAIL1
  led-open:
    trips:
      led-pin: { below: { min: 0.2V, typ: 0.3V, max: 0.4V } }
      ovp-pin:
        above: { same_as: protections.ovp.trips.ovp-pin.above }
        hysteresis: { same_as: protections.ovp.trips.ovp-pin.hysteresis }
    then: latch-channel
    flags: FAIL2
  led-short:
    trips: { led-pin: { above: { min: 4.2V, typ: 4.5V, max: 4.8V } } }
    unless_strap: shdeten
    after: { clocks: 32770, counted: while-pwm-high }
    then: latch-channel
    flags: FAIL2
  scp:
    trips:
      - led-pin: { below: { same_as: protections.led-open.trips.led-pin.below } }
      - ovp-pin: { below: 0.57V, release: 1V }
    armed: after-soft-start
    after: { clocks: 32770 }
    then: latch-all
    flags: FAIL2
  iset-short:
    trips: { iset-pin: { below: 4.7k } }
    meanwhile: leds-off
  pwm-low:
    after: { clocks: 32768, counted: while-pwm-low }
    then: sleep

operating:
  vcc: { min: 4.5V, max: 35V }
  ambient: { min: -40C, max: 125C }
  fosc: { min: 200kHz, max: 2200kHz }
  pwm_frequency: { min: 100Hz, max: 20kHz }
  min_pulse: 1us
  min_en_low: 2ms
  parts:
    r_iset: { min: 41k, max: 250k }
    r_rt: { min: 3.6k, max: 41k }
    c_ss: { min: 47n, max: 470n }
    c_vreg: { min: 1u, max: 4.7u }
    c_in: { min: 10u }
    c_out: { max: 500u }

ratings: { vcc: 40V, vout: 40V, ovp_pin: 7V, led_current: 120mA, junction: 150C }

design:
  headroom: 1.1V
  current_margin: 1.05
  ocp_level: min
  vf_spread_at_limits: true
  slope: { min: 50kV/s }
  slope_per_cycle: 0.63V
  low_supply_coil: { at_or_below: 5V, factor: 12 }
  output_ripple: load-over-efficiency
  output_ripple_factor: 20
  compensation_zero: { min: 1kHz, max: 10kHz }
  soft_start_volts: 3.3V
  boost_start: { pin: 0.4V, led: 2.7V, ramp_constant: 1.38e-10, charge_rate: 0.46, ss_factor: 6.1e5, scp_clocks: 29791 }
  discharge_factor: 0.75
  power: { vf_spread: whole-string }
