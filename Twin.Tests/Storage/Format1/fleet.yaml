# The fleet with which release a936c4b wrote journal.db, beside this file. It was stopped with SIGTERM.
seed: 7
groups:
  - { name: a74, board: bd81a74-reference, count: 9, labels: { site: plant-1 } }
  - { name: a44, board: bd81a44-reference, count: 2, variation: datasheet, inputs: { pwm: { frequency: 200Hz, duty: 60% } } }
  - { name: a34, board: bd81a34-reference, count: 2 }
  - { name: bd8113, board: bd8113-reference, count: 2 }
  - { name: bd9421, board: bd9421-reference, count: 2 }
  - { name: real, board: bd81a74-reference, count: 2, source: real, offline_after: 1d }
