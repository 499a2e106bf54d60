# Training data. Each file needs a source, a licence and a consent that covers training, of its own or from what it
# was made from. Any method is allowed.
version: 1
assets:
  extensions: [csv, tsv, jsonl, ndjson]
rules:
  # Every cited consent, and every limit on use, must cover training.
  - id: dataset-use
    use: training
  - id: dataset-source
    require: "!asset.attested || size(asset.rights.sources) > 0"
    message: No record says where it came from.
    fix: Sign it again with --source and --license.
  - id: dataset-license
    require: "!asset.attested || asset.rights.licenses.exists(license, license != 'NOASSERTION')"
    message: It has no licence.
    fix: Sign it again with --license, or state the licence in a REUSE file.
  - id: dataset-consent
    require: "!asset.attested || asset.rights.consents.exists(consent, 'training' in consent.scopes)"
    message: No consent to training is in force for it.
    fix: Record one with `madeby consent add ID --scope training`, and sign the file with --consent ID.
