import { importSource } from '../import-source.js';
import { code, NOTICE, page, table } from './markdown.js';

export async function findingsPage() {
  const { CODES } = await importSource("export * from './src/policy/codes.ts';");
  const codes = (firm) =>
    table(
      ['Code', 'Meaning'],
      Object.entries(CODES)
        .filter(([, entry]) => Boolean(entry.firm) === firm)
        .map(([name, { means }]) => [code(name), means]),
    );
  return {
    'docs/findings.md': page(
      '# Finding codes',
      NOTICE,
      "A code keeps its meaning in every release. Each finding also carries its own fix. A custom rule's findings have the\nrule's id as their code. An error blocks, and a warning does not.",
      '## Findings that the policy can soften',
      "Warn mode and a rule's `warnOnly` turn these into warnings. So does an admin's waiver, for those about an asset's content.",
      codes(false),
      '## Findings that nothing softens',
      'These guard the evidence itself, or carry out a signed refusal. A change that revokes, quarantines or withdraws shows\nwhat that does to other assets as warnings, so that it can merge.',
      codes(true),
    ),
  };
}
