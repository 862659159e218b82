name: TSD ends in a new soft start, with a latched channel still off
board: { base: bd81a44-reference, thermal: { tau: 1ms } }
duration: 600ms
steps:
  - { at: 200ms, inject: { fault: led-short, channel: 2, leds: 2 }, for: 150ms }
  - { at: 400ms, set: { ambient: 200C } }
  - { at: 450ms, set: { ambient: 25C } }
expect:
  - { state: { mode: thermal-shutdown, brightness: 0 }, at: 440ms }
  - { event: { type: mode, mode: running }, between: [516ms, 517ms] }
  - { state: { fail2: true, channels.1.status: "on", channels.2.status: latched } }
