# A constant is a value or { min, typ, max }. It is from the datasheet, unless `derived` or `assumed` gives another origin.
name: BD81A34
description: 4 x 120 mA buck-boost LED driver with an FB pin for pre-boost
topologies: [buck-boost, boost, buck]
packages:
  VQFN28SV5050: { suffix: MUV, theta_ja: { typ: 86.2, derived: 1 / 11.6 mW per C } }

regulator:
  voltage: { min: 4.5V, typ: 5V, max: 5.5V }
  dropout: { typ: 0.2V, assumed: no figure is given }
  circuit_current: { typ: 10mA, derived: only the maximum is given }

oscillator:
  gain: { min: 7.695e9, typ: 8.1e9, max: 8.505e9 }
  alpha: { 3900: 0.96, 4700: 0.97, 10000: 0.98, 18000: 0.99, 27000: 1, 43000: 1.01 }
  limits:
    3900: { fosc: { min: 1800kHz, max: 2200kHz } }
    27000:
      fosc: { min: 285kHz, max: 315kHz }
      delay: { min: 70ms, max: 130ms, clocks: 32770 }
  sync: { of_fosc: { min: 1 }, frequency: { min: 200kHz, max: 2200kHz }, fallback_after: 30us }

drivers:
  channels: 4
  set_by: r_iset
  gain: { min: 4850, typ: 5000, max: 5150 }
  reference: 1V
  regulation: { min: 0.9V, typ: 1V, max: 1.1V }
  latched_pull_up: { typ: 4.3V, assumed: as BD81A44 }
  straps_turn_off: { leden1: 1, leden2: 2 }

converter:
  offset: { typ: 0.7V, derived: switching begins at the 0.7 V of Tss }
  ramp: { typ: 0.895V, assumed: as BD81A44 }
  sense_gain: { typ: 1, assumed: no figure is given }
  gm: { typ: 400uS, assumed: as BD9421 }
  comp_current: { min: 20uA, typ: 80uA, max: 160uA }
  max_duty: { typ: 90%, assumed: no figure is given }
  shortest_burst:
    lasts: { typ: 40us, assumed: as long as BD81A44's 12 trailing pulses at 300 kHz }
    skips_above: { typ: 1.24V, assumed: as BD81A44's LSDET }
  pre_boost: { pin: fb-pin, until: { min: 0.9V, typ: 1V, max: 1.1V } }
  discharge: { min: 192mA, typ: 330mA }

soft_start:
  current: { min: 2uA, typ: 5uA }
  ends_at: { typ: 3.3V, assumed: as BD81A44 }
  peak_limit:
    of_ocp: { typ: 95%, assumed: soft start is said to control the current but not how }
    start_pulses: { typ: 8192, assumed: a quarter of SCP's count }
    recovery: { typ: 1ms, assumed: enough to recharge c_out after a step }

fail_pins: { FAIL1: follows, FAIL2: held }

protections:
  uvlo:
    trips:
      - vcc:
          below: { min: 3.2V, typ: 3.5V, max: 3.8V }
          hysteresis: { min: 0.25V, typ: 0.5V, max: 0.75V }
          released_by: { typ: 4.5V, derived: it operates from 4.5 V }
      - vreg: { below: 2V, release: 3.5V }
    meanwhile: reset
    flags: FAIL1
  tsd:
    trips: { junction: { above: 175C, release: 150C } }
    meanwhile: shut-down
    flags: FAIL1
  ovp:
    trips: { ovp-pin: { above: { min: 1.9V, typ: 2V, max: 2.1V }, hysteresis: { min: 0.45V, typ: 0.55V, max: 0.65V } } }
    meanwhile: discharge-ss
    flags: FAIL1
  ocp:
    trips: { cs-pin: { above: { min: 0.54V, typ: 0.6V, max: 0.66V } } }
    meanwhile: discharge-ss
    flags: FAIL1
  led-open:
    trips:
      led-pin: { below: { min: 0.2V, typ: 0.3V, max: 0.4V } }
      ovp-pin: { above: { same_as: protections.ovp.trips.ovp-pin.above, times: 0.85 } }
    then: latch-channel
    flags: FAIL2
  led-short:
    trips: { led-pin: { above: { min: 4.2V, typ: 4.5V, max: 4.8V } } }
    after: { clocks: 32770, counted: while-pwm-high }
    then: latch-channel
    flags: FAIL2
  scp:
    trips:
      - led-pin: { below: { same_as: protections.led-open.trips.led-pin.below } }
      - fb-pin:
          trips_when: below
          release: { same_as: converter.pre_boost.until }
          hysteresis: { min: 0.33V, typ: 0.43V, max: 0.53V }
    after: { clocks: 32770 }
    then: latch-all
    flags: FAIL1
  pwm-low:
    after: { clocks: 32770, counted: while-pwm-low }
    then: sleep

operating:
  vcc: { min: 4.5V, max: 35V }
  ambient: { min: -40C, max: 125C }
  fosc: { min: 200kHz, max: 2200kHz }
  pwm_frequency: { max: 20kHz }
  min_pulse: 1us
  parts:
    r_rt: { min: 3k, max: 33k }
    c_ss: { min: 1n, max: 100n }
    c_vreg: { min: 2.2u, max: 10u }
    c_in: { min: 10u }
    l: { min: 2.2u, max: 47u }

ratings: { vcc: 40V, vout: 40V, ovp_pin: 7V, fb_pin: 7V, led_current: 120mA, junction: 150C }

design:
  headroom: 1.1V
  current_margin: 1.03
  ocp_level: min
  slope: { min: 50kV/s, max: 300kV/s }
  output_ripple: load-times-duty
  compensation_zero: { min: 1kHz, max: 10kHz }
  rhp_zero: true
  ovp_pin_running: { min: 1.2V, max: 1.5V }
  soft_start_volts: 0.7V
  rise_volts: 2.5V
  discharge_factor: 1
  power: { vf_spread: one-led }
