groups:
  - { name: panel, board: panel.yaml, count: 3 }
