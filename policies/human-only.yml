# No generated art, declared or not. Adopted legacy assets may stay, and are shown as class C.
version: 1
rules:
  - id: human-only
    allow:
      methods: [human, captured, procedural, legacy]
