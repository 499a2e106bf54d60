version: 1
cases:
  - name: Approved work from the studio passes
    steps: [{ tool: krita }]
    approvals: [{ by: lead-1 }]
    errors: []
    warnings: []
  - name: Approved work from a vendor ships
    stage: release
    steps: [{ tool: blender, vendor: true }]
    approvals: [{ by: lead-1 }]
    errors: []
  - name: Work with no approval is blocked
    steps: [{ tool: krita }]
    errors: [approval-required]
  - name: Whoever made an input cannot approve
    steps: [{ tool: krita, by: lead-1 }, { tool: optipng }]
    approvals: [{ by: lead-1 }]
    errors: [approval-required]
  - name: Legacy is blocked, also once it is repainted
    steps: [{ origin: adopted }, { tool: krita }]
    approvals: [{ by: lead-1 }]
    errors: [class-not-allowed]
  - name: Content that was not inspected is blocked
    steps: [{ tool: krita }]
    approvals: [{ by: lead-1 }]
    inspected: false
    errors: [not-inspected]
  - name: Generated art is blocked, approved or not
    steps: [{ tool: comfyui }]
    approvals: [{ by: lead-1 }]
    errors: [method-not-allowed]
