# Two shorted LEDs lift their pin over 4.5 V. The chip counts 32770 clocks at 300 kHz, which is 109.23 ms, and then latches.
name: Two shorted LEDs latch their channel, and EN brings it back
board: bd81a74-reference
duration: 500ms
steps:
  - { at: 100ms, inject: { fault: led-short, channel: 3, leds: 2 }, for: 150ms }
  - { at: 300ms, set: { en: false } }
  - { at: 350ms, set: { en: true } }
expect:
  - { event: { type: fail, pin: FAIL2, asserted: true }, between: [209.2ms, 209.3ms] }
  - { state: { health: degraded, channels.3.status: latched, brightness: [74%, 76%] }, at: 290ms }
  - { never: { type: fail, pin: FAIL1, asserted: true } }
  - { state: { mode: running, health: ok } }
