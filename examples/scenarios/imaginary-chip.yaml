# The chip is a file of our own. At 400 kHz its 8192 clocks of soft start are 20.48 ms, and its 20000 for a short are 50 ms.
name: An invented chip finds a single shorted LED
board:
  chip: ../chips/imaginary-8.yaml
  leds: { series: 8, strings: 8, vf: 3V }
  parts:
    r_iset: 60k
    r_rt: 25k
    r_cs: 75m
    r_ovp_top: 240k
    r_ovp_bottom: 10k
    r_comp: 5.1k
    c_comp: 10n
    c_out: 40u
    l: 22u
duration: 200ms
steps:
  - { at: 100ms, inject: { fault: led-short, channel: 7, leds: 1 } }
expect:
  - { event: { type: mode, mode: running }, between: [20.47ms, 20.49ms] }
  - { event: { type: latched, protection: led-short, channel: 7 }, between: [149.99ms, 150.01ms] }
  - { state: { fail1: false, fail2: true, vout: [24.7V, 24.9V], channels.8.current: [39.9mA, 40.1mA] } }
