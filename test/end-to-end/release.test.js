import { expect, test } from 'vitest';
import { bareTrust, decide, deploy, pipeline, ship, shippingStudio } from '../release/shipping.js';
import { day } from '../support/studio.js';

test('a release deploys until its build changes or an asset is put in quarantine', () => {
  const studio = shippingStudio();
  const made = ship(studio);
  expect(made).toMatchObject({
    ok: true,
    checked: 1,
    findings: [],
    release: { version: '1', releaser: 'ci', files: 2 },
  });
  expect(deploy(studio)).toMatchObject({ ok: true, checked: 1, findings: [], release: made.release });
  expect(deploy(studio, '1', ...bareTrust(studio))).toMatchObject({ ok: true, checked: 1, findings: [] });

  decide(studio, 'quarantine', ['art/hero.png']);
  expect(deploy(studio).errors).toEqual(['quarantined art/hero.png']);

  studio.write('dist/index.html', '<img src="hero.png">\r\n');
  studio.remove('dist/hero.png');
  studio.write('dist/.hidden/extra.png');
  expect(deploy(studio, '1', ...bareTrust(studio)).errors).toEqual([
    'file-extra .hidden/extra.png',
    'file-missing hero.png',
    'file-changed index.html',
  ]);
});

test('rollback names the newest release that may still deploy, and diff says what that gives up', async () => {
  const studio = shippingStudio();
  const { release } = pipeline(studio);
  await release('9');
  await release('10');
  await release('11-staging', { environment: 'staging' });
  studio.as('artist-1').forge('asset', [studio.write('art/logo.png')]);
  decide(studio, 'waive', [studio.write('art/old.png')], {
    code: 'unattested',
    until: day(20),
    reason: 'being redrawn',
  });
  studio.append('.provenance/policy.yml', '# edited\n');
  studio.commit();
  studio.write('dist/index.html', 'new');
  studio.remove('dist/hero.png');
  await release('12');
  studio.write('out/empty/notes.txt', '');

  const args = [
    'rollback',
    ...['9', '12', 'empty', '11-staging', '10'].map((name) => `out/${name}`),
    '--trust',
    '.provenance',
  ];
  const rollback = (...flags) => JSON.parse(studio.run(...args, '--json', ...flags).stdout);
  expect(rollback().newest).toBe('out/12');
  decide(studio, 'quarantine', ['art/logo.png']);
  expect(rollback('--environment', 'staging').newest).toBe('out/11-staging');
  const { newest, releases } = rollback('--environment', 'production');
  expect(newest).toBe('out/10');
  expect(releases.map(({ folder, findings }) => `${folder} ${findings.map(({ code }) => code)}`.trim())).toEqual([
    'out/12 quarantined',
    'out/11-staging wrong-environment',
    'out/10',
    'out/9',
    'out/empty bad-release',
  ]);

  expect(studio.ok('diff', 'out/10', 'out/12').stdout.split('\n').slice(3)).toEqual([
    'Trust files',
    '  changed .provenance/policy.yml',
    '',
    'Source assets',
    '  added   art/logo.png (class A, human)',
    '  added   art/old.png (unattested, unknown)',
    '',
    'Waivers',
    `  added   art/old.png (unattested until ${day(20)})`,
    '',
    'Shipped files',
    '  removed hero.png',
    '  changed index.html',
    '',
  ]);
  expect(JSON.parse(studio.ok('diff', 'out/9', 'out/10', '--json').stdout)).toMatchObject({
    from: { version: '9' },
    assets: [],
    files: [],
  });
  expect(studio.run('diff', 'out/9', 'out/empty').status).toBe(2);

  const [kept] = JSON.parse(studio.ok('keep-release', 'out/10', '--json').stdout).records;
  studio.ok('retract', kept, '--reason', 'it crashes');
  expect(studio.ok(...args).stdout).toMatch(/The newest that may deploy is out\/9\./);
  decide(studio, 'quarantine', ['art/hero.png']);
  expect(studio.run(...args)).toMatchObject({ status: 1, stdout: expect.stringMatching(/None of these may deploy/) });
});
