import { expect, test } from 'vitest';
import { policyOf } from './world.js';

const failureOf = (lines, files) =>
  policyOf(lines, files).then(
    () => expect.unreachable(),
    (error) => error,
  );

test.each([
  ['a misspelt fact', 'rules:\n  - id: a\n    require: size(asset.aprovals) > 0', 4, /aprovals/],
  ['a misspelt fact of a step', 'rules:\n  - id: a\n    require: asset.lineage.all(s, s.tol == "x")', 4, /tol/],
  ['a comparison of unlike types', 'rules:\n  - id: a\n    require: asset.size == "1"', 4, /int == string/],
  ['a condition that is not yes or no', 'rules:\n  - id: a\n    require: asset.path', 4, /not true or false/],
  ['a misspelt field', 'rules:\n  - id: a\n    aprovals: 1', 4, /no field "aprovals"/],
  ['a built-in code as an id', 'rules:\n  - id: unattested', 3, /built-in/],
  ['an id used twice', 'rules:\n  - id: a\n  - id: a', 4, /two rules/],
  ['a firm code under warnOnly', 'rules:\n  - id: a\n    warnOnly: [quarantined]', 4, /always blocks/],
  ['an expression as a licence', 'rules:\n  - id: a\n    allow: {licenses: [MIT OR ISC]}', 4, /not one SPDX/],
  ['an unknown preset', 'extends:\n  - human', 3, /no preset/],
  ["a preset's cases", 'extends:\n  - strict.test', 3, /no preset/],
  ['a file outside the trust files', 'extends:\n  - ../rules.yml', 3, /not a trust file/],
  ['a file that extends itself', 'extends:\n  - policy.yml', 3, /itself/],
])('%s is refused with its line', async (_, lines, line, message) => {
  expect(await failureOf(lines)).toMatchObject({ kind: 'usage', line, message: expect.stringMatching(message) });
});

test('a mistake in a local file names that file', async () => {
  const files = { '.provenance/teams/ui.yml': 'version: 1\nmode: off' };
  expect(await failureOf('extends: [teams/ui.yml]', files)).toMatchObject({
    file: '.provenance/teams/ui.yml',
    line: 2,
  });
});

test('later files win, and a rule replaces the inherited one of its id', async () => {
  const files = { '.provenance/ui.yml': 'version: 1\nextends: [strict]\nmode: warn\nwaivers: {maxDays: 5}' };
  const policy = await policyOf(
    'extends: [ui.yml]\nmode: enforce\nrules: [{id: strict-approval, approvals: 2}]',
    files,
  );
  expect(policy).toMatchObject({ mode: 'enforce', waivers: { maxDays: 5, warnDays: 14 } });
  expect(policy.rules.map(({ id, approvals }) => [id, approvals])).toEqual([
    ['human-only', undefined],
    ['strict-class', undefined],
    ['strict-approval', 2],
    ['strict-inspection', undefined],
  ]);
});
