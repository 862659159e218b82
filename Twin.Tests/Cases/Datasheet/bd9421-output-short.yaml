name: SCP latches everything off after 32768 clocks, and a boost needs a fuse
board: bd9421-reference
duration: 600ms
steps:
  - { at: 300ms, inject: { fault: vout-short } }
expect:
  - { event: { type: warning }, between: [299.9ms, 300.1ms] }
  - { event: { type: latched, protection: scp }, between: [518.4ms, 518.5ms] }
  - { state: { mode: latched } }
