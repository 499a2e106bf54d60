version: 1
cases:
  - name: A drawing passes
    steps: [{ tool: krita }]
    errors: []
    warnings: []
  - name: A photograph passes, also once it is compressed
    steps: [{ tool: camera }, { tool: optipng }]
    errors: []
  - name: Procedural work passes
    steps: [{ tool: houdini, method: procedural }]
    errors: []
  - name: Adopted legacy may ship
    stage: release
    steps: [{ origin: adopted }]
    errors: []
  - name: A file with no record is blocked
    errors: [unattested]
  - name: Generated art is blocked
    steps: [{ tool: comfyui }]
    errors: [method-not-allowed]
  - name: AI help is blocked
    steps: [{ tool: photoshop, method: ai-assisted }]
    errors: [method-not-allowed]
  - name: Painting over generated art does not clear it
    steps: [{ tool: midjourney }, { tool: krita }, { tool: optipng }]
    errors: [method-not-allowed]
  - name: Stripping a marker does not clear it
    steps: [{ tool: krita, marker: ComfyUI }, { tool: optipng }]
    errors: [ai-marker]
  - name: Bought work needs a stated method
    steps: [{ tool: third-party, source: "https://example.com/pack", license: CC0-1.0 }]
    errors: [method-not-allowed]
