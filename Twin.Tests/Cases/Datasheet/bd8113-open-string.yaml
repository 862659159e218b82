name: An open string is found at 1.7 V on the OVP pin, short of OVP
board: bd8113-reference
duration: 400ms
steps:
  - { at: 200ms, inject: { fault: led-open, channel: 2 } }
expect:
  - { event: { type: latched, protection: led-open, channel: 2 }, between: [200ms, 215ms] }
  - { never: { type: detected, protection: ovp } }
  - { state: { fail1: false, fail2: true, channels.1.status: "on" } }
