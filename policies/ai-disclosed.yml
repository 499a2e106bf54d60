# Generated art may merge and ship when its records name the generator. Every record names who signed it.
# A generator's marker in a file that nobody declared still blocks.
version: 1
rules:
  - id: method-declared
    allow:
      methods: [human, captured, procedural, legacy, ai-assisted, ai-generated]
  - id: generator-named
    # Help from an authoring tool's own AI feature is disclosed by naming that tool.
    require: >-
      asset.lineage.exists(step, step.toolKind == 'generative') ||
      asset.lineage.all(step, !step.method.startsWith('ai-') ||
        (step.method == 'ai-assisted' && step.toolKind == 'authoring' && step.tool != 'third-party'))
    message: AI is declared, and no record names the generator.
    fix: Sign it, or the generated input, with --tool and a generative tool. `madeby tool list` shows them.
