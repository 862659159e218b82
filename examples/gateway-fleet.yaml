# The real unit that gateway.py reports for.
groups:
  - { name: rig, board: bd81a74-reference, count: 1, source: real, offline_after: 5s }
