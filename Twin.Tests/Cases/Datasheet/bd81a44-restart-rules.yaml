# VOUT takes 12.3 ms to empty.
name: EN raised before VOUT is empty gives a warning
board: bd81a44-reference
duration: 500ms
steps:
  - { at: 200ms, set: { en: false } }
  - { at: 205ms, set: { en: true } }
  - { at: 400ms, set: { en: false } }
  - { at: 420ms, set: { en: true } }
expect:
  - { event: { type: warning }, between: [204.9ms, 205.1ms] }
  - { never: { type: warning }, between: [206ms, 500ms] }
