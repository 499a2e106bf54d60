version: 1
cases:
  - name: Finished work merges with no warning
    steps: [{ tool: krita }]
    errors: []
    warnings: []
  - name: Finished work ships
    stage: release
    steps: [{ tool: krita }]
    errors: []
  - name: A generated stand-in merges, and is listed
    steps: [{ tool: comfyui, marker: ComfyUI }]
    errors: []
    warnings: [placeholder]
  - name: It does not ship, even compressed
    stage: release
    steps: [{ tool: comfyui }, { tool: optipng }]
    errors: [method-not-allowed]
  - name: A drawn stand-in merges, and is listed
    steps: [{ tool: krita, type: placeholder }]
    errors: []
    warnings: [placeholder]
  - name: What is made from it does not ship
    stage: release
    steps: [{ tool: krita, type: placeholder }, { tool: imagemagick }]
    errors: [placeholder-in-release]
  - name: A stand-in must be declared to merge
    steps: [{ tool: krita, marker: Midjourney }]
    errors: [ai-marker]
  - name: A file with no record is not a stand-in
    errors: [unattested]
    warnings: []
