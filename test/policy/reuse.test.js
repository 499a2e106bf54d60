import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { licensingOf } from '../../src/gate/reuse/licensing.js';
import { wildcardMatcher } from '../../src/gate/reuse/wildcards.js';
import { scratch } from '../support/needs.js';
import { Studio } from '../support/studio.js';

const sidecar = (license) => `SPDX-License-Identifier: ${license}\n`;
const table = (path, license, more = '') =>
  `[[annotations]]\npath = "${path}"\nSPDX-License-Identifier = "${license}"\n${more}\n`;
const toml = (...tables) => `version = 1\n${tables.join('')}`;
const ALLOW = 'rules: [{id: free, allow: {licenses: [MIT, CC0-1.0]}}]';

async function said(files) {
  const root = scratch();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
  return (await licensingOf({ kind: 'folder', root }, [{ path: 'art/a.png' }])).get('art/a.png');
}

test.each([
  ['*.png', 'a.png', true],
  ['*.png', 'art/a.png', false],
  ['**.png', 'art/a.png', true],
  ['**/a.png', 'a.png', true],
  ['**/a.png', 'art/extra.png', false],
  ['art/**', 'art/x/a.png', true],
  ['art/*/a.png', 'art/x/a.png', true],
  ['art', 'art/a.png', false],
  ['[a].png', '[a].png', true],
  ['\\*.png', 'a.png', false],
  ['\\*.png', '*.png', true],
  [`${'*a'.repeat(40)}b`, 'a'.repeat(200), false],
])('the pattern %s on %s', (pattern, path, matches) => {
  expect(wildcardMatcher(pattern)(path)).toBe(matches);
});

test.each([
  ['the last table of a file', { 'REUSE.toml': toml(table('**', 'MIT'), table('art/*', 'ISC')) }, 'ISC'],
  [
    'the nearest file',
    { 'REUSE.toml': toml(table('**', 'MIT')), 'art/REUSE.toml': toml(table('a.png', 'ISC')) },
    'ISC',
  ],
  ['a sidecar', { 'art/REUSE.toml': toml(table('*', 'MIT')), 'art/a.png.license': sidecar('ISC') }, 'ISC'],
  [
    'an override',
    { 'REUSE.toml': toml(table('**', 'MIT', 'precedence = "override"')), 'art/a.png.license': sidecar('ISC') },
    'MIT',
  ],
  [
    'an aggregate',
    { 'REUSE.toml': toml(table('**', 'MIT', 'precedence = "aggregate"')), 'art/a.png.license': sidecar('ISC OR 0BSD') },
    '(ISC OR 0BSD) AND MIT',
  ],
  ['UTF-16 with CRLF', { 'art/a.png.license': Buffer.from(`\ufeff ${sidecar('ISC \r')}`, 'utf16le') }, 'ISC'],
])('%s gives the licence', async (_, files, license) => {
  expect((await said(files)).license).toBe(license);
});

test('the credit and the licence each come from the nearest file that has one', async () => {
  const files = {
    'REUSE.toml': toml(table('**', 'MIT', 'SPDX-FileCopyrightText = "studio"')),
    'art/a.png.license': 'SPDX-FileCopyrightText: 2030 artist-1\n© artist-2',
  };
  expect(await said(files)).toEqual({ license: 'MIT', credit: '2030 artist-1; © artist-2' });
});

test.each([
  [{ 'art/a.png.license': `\n${sidecar('Free to use')}` }, /a\.png\.license:2: "Free to use" is not/],
  [{ 'art/a.png.license': 'SPDX-Licence-Identifier: ISC', 'REUSE.toml': toml(table('**', 'MIT')) }, /it has no "SPDX/],
  [{ 'REUSE.toml': 'version = 1\n[[annotations]\n' }, /REUSE\.toml:2: /],
  [{ 'REUSE.toml': 'version = 2' }, /version = 1/],
  [{ 'REUSE.toml': toml(table('**', 'MIT', 'precedence = "first"')) }, /precedence/],
  [{ 'REUSE.toml': toml('[[annotations]]\npath = 3') }, /must be text/],
])('an unreadable file asserts nothing: %j', async (files, problem) => {
  expect(await said(files)).toEqual({ license: 'NOASSERTION', licenseProblem: expect.stringMatching(problem) });
});

test('a change answers for the assets that it relicenses, and for nothing else about them', () => {
  const studio = new Studio();
  studio.policy(ALLOW);
  studio.draw('art/a.png');
  studio.write('art/a.png.license', sidecar('MIT'));
  studio.write('art/unsigned.png');
  studio.write('REUSE.toml', toml(table('art/a.png', 'GPL-3.0-only'), table('art/unsigned.png', 'MIT')));
  studio.commit();
  const change = (edit) => {
    studio.branch();
    edit();
    return studio.pullRequest();
  };
  expect(change(() => studio.edit('REUSE.toml', 'MIT', 'CC0-1.0')).errors).toEqual([]);
  expect(change(() => studio.edit('REUSE.toml', 'MIT', 'ISC')).errors).toEqual([
    'license-not-allowed art/unsigned.png',
  ]);
  expect(change(() => studio.remove('art/a.png.license')).errors).toEqual(['license-not-allowed art/a.png']);
  expect(change(() => studio.write('art/a.png.license', 'mine'))).toMatchObject({
    errors: ['license-not-allowed art/a.png'],
    warnings: ['license-unreadable art/a.png'],
  });
});

test("a file inherits its input's REUSE licence, and git is asked only for what a rule reads", () => {
  const studio = new Studio();
  studio.draw('vendor/a.png');
  studio.write('vendor/a.png.license', sidecar('GPL-3.0-only'));
  studio.commit();
  studio.branch();
  studio.sign(studio.write('art/b.png'), '--tool', 'optipng', '--in', 'vendor/a.png');
  studio.commit();
  const traced = (name) => {
    const log = join(studio.home, name);
    const { errors } = studio.as('admin', { env: { GIT_TRACE: log } }).check('--base', 'main');
    return { errors, listings: readFileSync(log, 'utf8').match(/ls-tree.*/g) };
  };
  expect(traced('unread').listings.join()).not.toContain('REUSE.toml');
  expect(JSON.parse(studio.ok('why', 'art/b.png', '--json').stdout)[0].facts.rights.licenses).toEqual(['GPL-3.0-only']);

  studio.git('checkout', 'main');
  studio.policy(ALLOW);
  studio.commit();
  studio.git('checkout', 'work');
  const { errors, listings } = traced('read');
  expect(errors).toEqual(['license-not-allowed art/b.png']);
  expect(listings.filter((line) => line.endsWith('--'))).toEqual([]);
  expect(listings.join()).toContain('art/REUSE.toml');
});
