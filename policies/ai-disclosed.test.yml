version: 1
cases:
  - name: A drawing passes
    steps: [{ tool: krita }]
    errors: []
  - name: Generated art may ship when the generator is named
    stage: release
    steps: [{ tool: comfyui, marker: ComfyUI }]
    errors: []
    warnings: []
  - name: So may what is made from it
    steps: [{ tool: midjourney }, { tool: krita, method: ai-assisted }, { tool: optipng }]
    errors: []
  - name: An authoring tool's own AI help is disclosed by that tool
    steps: [{ tool: photoshop, method: ai-assisted }]
    errors: []
  - name: Generated art that names no generator is blocked
    steps: [{ tool: krita, method: ai-generated }]
    errors: [generator-named]
  - name: So is bought work whose AI tool is not named
    steps: [{ tool: third-party, method: ai-assisted, source: "https://example.com/pack", license: CC0-1.0 }]
    errors: [generator-named]
  - name: An undeclared marker is blocked
    steps: [{ tool: krita, marker: Midjourney }]
    errors: [ai-marker]
  - name: An unknown method discloses nothing
    steps: [{ tool: krita, method: unknown }]
    errors: [method-not-allowed]
  - name: A file with no record is blocked
    errors: [unattested]
