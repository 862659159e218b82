# What `twin serve` runs when it is given no fleet: 23 units on the five reference boards.
seed: 1
groups:
  # Typical parts, full duty and no random faults, so that a fault injected here takes exactly the datasheet's time.
  - { name: cluster, board: bd81a74-reference, count: 4, labels: { site: plant-1, display: instrument cluster } }

  # These meet a random fault now and then.
  - name: console
    board: bd81a44-reference
    count: 4
    labels: { site: plant-1, display: centre console }
    inputs: { pwm: { frequency: 200Hz, duty: 60% } }
    variation: datasheet
    faults_per_hour: 1
  - name: navigation
    board: bd81a34-reference
    count: 4
    labels: { site: plant-2, display: navigation }
    inputs: { ambient: 45C }
    variation: datasheet
    faults_per_hour: 1
  - name: mirror
    board: bd8113-reference
    count: 3
    labels: { site: plant-2, display: rear-view mirror }
    inputs: { pwm: { frequency: 200Hz, duty: 80% } }
    variation: datasheet
    faults_per_hour: 1
  - name: signage
    board: bd9421-reference
    count: 3
    labels: { site: depot, display: departure board }
    variation: datasheet
    faults_per_hour: 1

  # These are faulty from their first moment.
  - name: head-up
    board: bd81a74-reference
    count: 1
    labels: { site: returns, display: head-up }
    variation: datasheet
    faults: [{ fault: led-open, channel: 2 }]
  - name: rear-seat
    board: bd81a44-reference
    count: 1
    labels: { site: returns, display: rear seat }
    variation: datasheet
    faults: [{ fault: vout-short }]
  - name: kiosk
    board: bd9421-reference
    count: 1
    labels: { site: returns, display: ticket kiosk }
    variation: datasheet
    faults: [{ fault: led-short, channel: 5, leds: 4 }]

  # No hardware is attached: the service itself sends this unit's telemetry, so that a diagnosis can be seen.
  - name: bench
    board: bd81a74-reference
    count: 1
    source: real
    labels: { site: lab, stand_in: simulated hardware }

  # Likewise. Its telemetry begins six weeks back, and its third string creeps, so that a drift can be seen.
  - name: soak
    board: bd81a74-reference
    count: 1
    source: real
    labels: { site: lab, stand_in: ageing hardware }
