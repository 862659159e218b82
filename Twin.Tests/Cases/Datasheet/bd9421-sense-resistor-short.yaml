name: A CL pin under 0.1 V reads as an open string
board: bd9421-reference
duration: 600ms
steps:
  - { at: 300ms, inject: { fault: part-short, part: r_cl, channel: 2 } }
expect:
  - { event: { type: latched, protection: led-open, channel: 2 }, between: [518.4ms, 518.6ms] }
