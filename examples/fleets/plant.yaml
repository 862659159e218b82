seed: 1
groups:
  # cluster-1 to cluster-100, each drawn within the datasheet's limits, with a random fault every two hours on average.
  - name: cluster
    board: ../boards/cluster.yaml
    count: 100
    labels: { site: plant-1 }
    inputs: { pwm: { frequency: 200Hz, duty: 60% } }
    variation: datasheet
    faults_per_hour: 0.5

  # A hot corner of the plant, on a board that differs from a built-in one in one part.
  - name: oven
    board: { base: bd81a44-reference, parts: { r_iset: 68k } }
    count: 4
    inputs: { ambient: 85C }

  # Real units, which stay offline until they report.
  - { name: signage, board: bd9421-reference, units: signage.csv, source: real, offline_after: 1min }
