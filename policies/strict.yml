# No generated art and no adopted legacy. Each asset is approved by someone who had no hand in it, and is inspected
# to its end, down to the low bits of its pixels.
version: 1
extends: [human-only]
inspection:
  deep: true
rules:
  - id: strict-class
    allow:
      classes: [A, B]
  - id: strict-approval
    approvals: 1
  - id: strict-inspection
    inspected: true
