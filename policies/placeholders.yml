# Stand-ins may merge, are listed as warnings, and block the release. A stand-in is declared as AI or of unknown
# make, or signed with `--type placeholder`, or made from such a file.
version: 1
rules:
  - id: placeholder
    stages: [merge]
    severity: warning
    require: >-
      !asset.attested || (asset.method in ['human', 'captured', 'procedural', 'legacy'] &&
        asset.lineage.all(step, step.type != 'placeholder'))
    message: It is a placeholder. It may merge, and it will block a release.
    fix: Replace it before the release.
  # The same id as in the human-only preset, so that this one takes its place.
  - id: human-only
    stages: [release]
    allow:
      methods: [human, captured, procedural, legacy]
    message: A placeholder may not ship.
  - id: placeholder-in-release
    stages: [release]
    require: asset.lineage.all(step, step.type != 'placeholder')
    message: It is a placeholder, or was made from one, and may not ship.
    fix: Replace it with the finished asset.
