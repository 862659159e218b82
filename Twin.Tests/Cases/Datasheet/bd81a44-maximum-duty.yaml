# 90 % of 6 V is under the LEDs' knee of 5.76 V.
name: A buck at its maximum duty goes dark, and SCP latches
board: { base: bd81a44-reference, topology: buck, leds: { series: 2 }, parts: { r_ovp_top: 91k } }
duration: 400ms
steps:
  - { at: 200ms, set: { vcc: 6V } }
expect:
  - { state: { vout: [7.3V, 7.5V] }, at: 199ms }
  - { event: { type: latched, protection: scp }, between: [309.2ms, 311ms] }
