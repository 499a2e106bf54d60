version: 1
cases:
  - name: A file with a source, a licence and consent to training passes
    steps: [&complete { tool: recorder, source: session 12, license: CC-BY-4.0, consents: [voice-1] }]
    consents: [&training { id: voice-1, scopes: [training] }]
    errors: []
    warnings: []
  - name: A converted copy inherits all three
    stage: release
    steps: [*complete, { tool: ffmpeg }]
    consents: [*training]
    errors: []
  - name: A file with none of them is blocked
    steps: [{ tool: recorder }]
    errors: [dataset-source, dataset-license, dataset-consent]
  - name: Consent to something else is not enough
    steps: [*complete]
    consents: [{ id: voice-1, scopes: [game] }]
    errors: [consent-missing, dataset-consent]
  - name: A consent that has run out is not enough
    today: 2030-01-02
    steps: [*complete]
    consents: [{ id: voice-1, scopes: [training], until: 2030-01-01 }]
    errors: [consent-expired, dataset-consent]
  - name: A file that is meant for another use is blocked
    steps: [*complete, { tool: ffmpeg, uses: [evaluation] }]
    consents: [{ id: voice-1, scopes: [training, evaluation] }]
    errors: [use-not-allowed]
  - name: A file with no record is blocked
    errors: [unattested]
