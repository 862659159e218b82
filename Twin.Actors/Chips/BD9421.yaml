# A constant is a value or { min, typ, max }. It is from the datasheet, unless `derived` or `assumed` gives another origin.
name: BD9421
description: 6 x 500 mA boost LED driver with external PNP transistors and VREF dimming
topologies: [boost]
packages:
  SOP24: { suffix: F, theta_ja: { typ: 180, assumed: no figure is given } }

regulator:
  voltage: { min: 7.425V, typ: 7.5V, max: 7.575V }
  dropout: { typ: 0.2V, assumed: no figure is given }
  circuit_current: { typ: 5mA, max: 10mA }
  discharge_resistance: { min: 0.65M, typ: 1M, max: 1.35M }

oscillator:
  gain: { min: 1.425e10, typ: 1.5e10, max: 1.575e10 }

drivers:
  channels: 6
  set_by: r_cl
  gain: { min: 0.326666666667, typ: 0.333333333333, max: 0.34 }
  dimming: { pin: vref, default: 0.9V }
  regulation: { min: 0.55V, typ: 0.6V, max: 0.65V }
  regulation_at: 0.9V
  pin_below_cathode: { typ: 0.7V, assumed: the base of a silicon PNP }
  latched_pull_up: { typ: 4.3V, assumed: as BD81A44 }
  stops_when_all_latched: true

converter:
  offset: { typ: 1V, assumed: no figure is given }
  ramp: { typ: 0.895V, assumed: as BD81A44 }
  sense_gain: { typ: 1, derived: its formula for R_FB1 }
  senses_low_side: true
  gm: 400uS
  comp_current: { min: 85uA, typ: 100uA, max: 115uA }
  max_duty: { min: 90%, typ: 95%, max: 99% }

soft_start: { clocks: 12480, ends_at: 4V, leads_comp: true }

protections:
  uvlo:
    trips:
      - vcc:
          trips_when: below
          release: { min: 6.5V, typ: 7.5V, max: 8.5V }
          hysteresis: { min: 150mV, typ: 300mV, max: 600mV }
      - vreg: { below: { min: 3.6V, typ: 4V, max: 4.4V }, hysteresis: { min: 250mV, typ: 500mV, max: 750mV } }
    meanwhile: reset
  tsd:
    trips: { junction: { above: { typ: 175C, assumed: as BD81A44 }, release: { typ: 150C, assumed: as BD81A44 } } }
    meanwhile: shut-down
  ovp:
    trips: { ovp-pin: { above: { min: 2.88V, typ: 3V, max: 3.12V }, hysteresis: { min: 150mV, typ: 200mV, max: 250mV } } }
    meanwhile: stop-switching
    after: { clocks: 262144 }
    then: latch-all
  ocp:
    trips: { cs-pin: { above: { min: 0.35V, typ: 0.4V, max: 0.45V } } }
    meanwhile: end-pulse
  scp:
    trips: { ovp-pin: { below: { min: 0.05V, typ: 0.1V, max: 0.15V } } }
    meanwhile: stop-switching
    after: { clocks: 32768 }
    then: latch-all
  led-open:
    trips:
      - led-pin: { below: { min: 0.05V, typ: 0.1V, max: 0.15V } }
      - cl-pin: { below: { min: 0.05V, typ: 0.1V, max: 0.15V } }
    armed: after-soft-start
    after: { clocks: 32768, counted: shared, mask: 4 }
    then: latch-channel
  led-short:
    trips: { led-pin: { above: { min: 8.5V, typ: 9V, max: 9.5V } } }
    armed: after-soft-start
    after: { clocks: 32768, counted: shared, mask: 4 }
    then: latch-channel
  led-gnd-short:
    trips: { led-pin: { below: { same_as: protections.led-open.trips.led-pin.below } } }
    armed: once-channel-latched
    after: { clocks: 128 }
    then: latch-all
  rt-short:
    trips: { rt-pin: { below: { typ: 1.5k, assumed: the datasheet gives 90 % of the RT voltage and no resistance } } }
    meanwhile: leds-off

operating:
  vcc: { min: 9V, max: 35V }
  ambient: { min: -40C, max: 85C }
  fosc: { min: 100kHz, max: 800kHz }
  dimming: { min: 0.6V, max: 3V }

ratings:
  vcc: { typ: 35V, assumed: the top of its operating range }
  ovp_pin: { typ: 7V, assumed: as BD81A44 }
  led_current: 500mA
  junction: { typ: 150C, assumed: as BD81A44 }

design:
  current_margin: 1
  ocp_level: typ
  coil_rated_for_ocp: true
  coil_ripple: { min: 30%, max: 50% }
  output_ripple: load-and-peak
  rhp_zero: true
  crossover_of_rhp_zero: 20%
  power: { gate_from_vcc: true }
