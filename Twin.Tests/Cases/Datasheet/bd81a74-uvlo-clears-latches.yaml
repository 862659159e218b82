name: UVLO clears a latch and both FAIL pins
board: bd81a74-reference
duration: 500ms
steps:
  - { at: 200ms, inject: { fault: led-open, channel: 1 }, for: 50ms }
  - { at: 300ms, set: { vcc: 3V } }
  - { at: 350ms, set: { vcc: 12V } }
expect:
  - { state: { fail1: true, fail2: true, channels.1.status: latched }, at: 290ms }
  - { state: { mode: running, fail1: false, fail2: false, channels.1.status: "on" } }
