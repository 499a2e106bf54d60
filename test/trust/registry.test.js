import { expect, test } from 'vitest';
import { findMember, parseRegistry } from '../../src/trust/registry.ts';

const ISSUER = 'https://id.example';
const WORKFLOW = 'https://git.example/studio/game/.github/workflows/release.yml';

function owner(contributors, subject, issuer = ISSUER) {
  const entries = Object.entries(contributors).map(([id, identities]) => [
    id,
    { roles: ['releaser'], identities: identities.map((identity) => ({ issuer: ISSUER, ...identity })) },
  ]);
  const registry = parseRegistry(
    JSON.stringify({ version: 1, project: 'p', contributors: Object.fromEntries(entries) }),
  );
  return findMember(registry, { kind: 'identity', issuer, subject });
}

test('a subject and its issuer match exactly', () => {
  const contributors = { ci: [{ subject: 'ci@example.com' }] };
  expect(owner(contributors, 'ci@example.com').contributor.id).toBe('ci');
  for (const near of ['ci@example.com.evil', 'xci@example.com', 'ci@exampleXcom'])
    expect(owner(contributors, near)).toBeUndefined();
  expect(owner(contributors, 'ci@example.com', `${ISSUER}.evil`)).toBeUndefined();
});

test('a pattern varies only the ref', () => {
  const contributors = { ci: [{ subjectPattern: `${WORKFLOW}@refs/tags/v*` }] };
  expect(owner(contributors, `${WORKFLOW}@refs/tags/v1.2`).contributor.id).toBe('ci');
  const near = [
    `${WORKFLOW}@refs/heads/v1`,
    `${WORKFLOW.replace('.yml', 'xyml')}@refs/tags/v1`,
    `${WORKFLOW}@refs/tags/v.yml@refs/heads/mine`,
  ];
  for (const subject of near) expect(owner(contributors, subject)).toBeUndefined();
});

test('an identity that fits two contributors is nobody, and a revoked entry outweighs a pattern', () => {
  const subject = `${WORKFLOW}@refs/tags/v1`;
  const pattern = { subjectPattern: `${WORKFLOW}@refs/tags/*` };
  expect(owner({ one: [pattern], two: [{ subject }] }, subject)).toBeUndefined();
  expect(owner({ one: [pattern, { subject, status: 'revoked' }] }, subject).credential.status).toBe('revoked');
});
