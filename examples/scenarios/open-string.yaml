# The loop chases the open string's pin until VOUT reaches OVP. The chip then drops that channel and lights the others.
name: An open string costs one channel
board: ../boards/cluster.yaml
duration: 250ms
steps:
  - { at: 100ms, inject: { fault: led-open, channel: 2 } }
expect:
  - { event: { type: latched, protection: led-open, channel: 2 }, between: [100ms, 110ms] }
  - { never: { type: latched, protection: scp } }
  - { state: { fail1: true, fail2: true, channels.1.status: "on", channels.3.status: "on" } }
