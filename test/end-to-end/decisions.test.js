import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { day, generatedPng, png, Studio, sha256 } from '../support/studio.js';

const REASON = ['--reason', 'A reason'];
const PASSES = { merge: [], release: [], deploy: [] };
const blockedBy = (code) => ({ merge: [code], release: [code], deploy: [code] });

/** Makes a release of HEAD beside the repository. */
function release(studio, name) {
  const [build, out] = [join(studio.home, 'build'), join(studio.home, name)];
  mkdirSync(build, { recursive: true });
  writeFileSync(join(build, 'game.pack'), 'cooked');
  rmSync(out, { recursive: true, force: true });
  return studio.verdict('release', build, '--version', '1', '--out', out);
}

const deploy = (studio, name) =>
  studio.verdict('verify', '../build', '--release', `../${name}`, '--trust', '.provenance');

/**
 * The errors of the three gates, once the working tree is on main: a pull request that brings a copy of the file, a
 * new release, and the deploy of the release named "shipped". A decision that gives is judged by the new release.
 */
function gates(studio, path) {
  studio.commit();
  studio.branch();
  cpSync(studio.path(path), studio.path(path.replace('.', '-copy.')));
  const merge = studio.pullRequest().codes;
  studio.git('checkout', 'main');
  const released = release(studio, 'new');
  return { merge, release: released.codes, deploy: deploy(studio, released.ok ? 'new' : 'shipped').codes };
}

/** Signs on a branch, and merges through the gate. */
function mergeDecision(studio, who, ...command) {
  studio.branch();
  const { stdout } = studio.as(who).ok(...command);
  expect(studio.pullRequest().errors).toEqual([]);
  studio.merge();
  return stdout;
}

function ship(studio) {
  studio.commit();
  expect(release(studio, 'shipped').errors).toEqual([]);
}

/** The command refuses, and writes nothing. */
function refuses(studio, command, cause, status = 1) {
  const before = studio.records();
  expect(studio.run(...command)).toMatchObject({ status, stderr: expect.stringMatching(cause) });
  expect(studio.records()).toEqual(before);
}

function derive(studio, from, to) {
  studio.write(to);
  return studio.sign(to, '--tool', 'optipng', '--in', from);
}

test('an approval counts from an approver, for these bytes, and not from the author', () => {
  const studio = new Studio({ contributors: { 'artist-1': 'artist', 'lead-1': 'approver' } });
  studio.draw('a.png');
  ship(studio);
  studio.policy('rules: [{id: reviewed, approvals: 1, use: store}]');
  refuses(studio, ['approve', 'a.png', '--use', 'store'], /a\.png is admin's own work/);
  refuses(studio.as('artist-1'), ['approve', 'a.png', '--use', 'store'], /takes the role approver/);
  refuses(studio.as('lead-1'), ['approve', 'a.png'], /Add --use store/);
  studio.forge('decision', ['a.png'], { action: 'approve', uses: ['store'] });
  studio.as('artist-1').forge('decision', ['a.png'], { action: 'approve', uses: ['store'] });
  expect(gates(studio, 'a.png')).toEqual(blockedBy('approval-required'));

  mergeDecision(studio, 'lead-1', 'approve', 'a.png', '--use', 'store');
  expect(gates(studio, 'a.png')).toEqual(PASSES);

  studio.write('a.png', png('repainted'));
  studio.sign('a.png', '--tool', 'krita');
  expect(gates(studio, 'a.png')).toMatchObject({ merge: ['approval-required'], release: ['approval-required'] });
});

test('a waiver counts from another admin, for these bytes, and shows at each gate', () => {
  const studio = new Studio({
    init: ['--policy', 'ai-disclosed'],
    contributors: { 'admin-2': 'admin', 'lead-1': 'approver' },
  });
  studio.write('a.png');
  studio.sign('a.png', '--tool', 'comfyui');
  ship(studio);
  studio.policy('extends: [human-only]');
  const terms = { code: 'method-not-allowed', until: day(30) };
  const waive = ['waive', 'a.png', '--code', terms.code, '--until', terms.until, ...REASON];
  refuses(studio, waive, /admin's own work/);
  refuses(studio.as('lead-1'), waive, /takes the role admin/);
  for (const who of ['admin', 'lead-1'])
    studio.as(who).forge('decision', ['a.png'], { action: 'waive', reason: 'r', ...terms });
  expect(gates(studio, 'a.png')).toEqual(blockedBy(terms.code));

  mergeDecision(studio, 'admin-2', ...waive);
  expect(gates(studio, 'a.png')).toEqual(PASSES);
  for (const { findings } of [studio.check(), release(studio, 'new'), deploy(studio, 'new')]) {
    expect(findings.find(({ waiver }) => waiver)?.waiver).toMatchObject({
      by: 'admin-2',
      until: terms.until,
      reason: 'A reason',
    });
  }

  studio.write('a.png', png('generated again'));
  studio.sign('a.png', '--tool', 'comfyui');
  expect(gates(studio, 'a.png')).toMatchObject({ merge: [terms.code], release: [terms.code] });
});

test('waive refuses terms that the gate would not count', () => {
  const studio = new Studio();
  studio.write('art/a.png', generatedPng(1));
  studio.draw('art/b.png');
  const waive = (code, until, path = 'art/a.png') => ['waive', path, '--code', code, '--until', until, ...REASON];
  refuses(studio, waive('bad-signature', day(1)), /cannot be waived/);
  refuses(studio, waive('ai-markr', day(1)), /not a finding code/, 2);
  refuses(studio, waive('ai-marker', day(91)), new RegExp(`90 days at most[^]*--until ${day(90)}`));
  refuses(studio, waive('ai-marker', day(-1)), /in the past/, 2);
  refuses(studio, waive('ai-marker', '03/04/2099'), /not one calendar day/, 2);
  refuses(studio, waive('symlink', day(1)), /Its findings are: unattested, ai-marker/);
  refuses(studio, [...waive('ai-marker', day(1)), '--reason', ' '], /--reason takes/, 2);

  const { stdout, stderr } = studio.ok(...waive('ai-marker', day(3), 'art'), '--json');
  expect(JSON.parse(stdout).subjects).toEqual(['art/a.png']);
  expect(stderr).toMatch(/Left out 1 file: art\/b\.png/);
  expect(studio.check()).toMatchObject({
    codes: ['unattested'],
    warnings: ['ai-marker art/a.png', 'expiring art/a.png'],
  });
});

test('a quarantine blocks descendants at each gate until another admin lifts it', () => {
  const studio = new Studio({ contributors: { 'artist-1': 'artist', 'lead-1': 'approver', 'admin-2': 'admin' } });
  studio.draw('a.png');
  derive(studio, 'a.png', 'b.png');
  studio.draw('other.png');
  ship(studio);
  refuses(studio.as('artist-1'), ['quarantine', 'a.png', ...REASON], /takes the role approver or admin/);
  refuses(studio.as('admin-2'), ['lift', 'a.png', ...REASON], /a\.png is not in quarantine/);
  studio.as('artist-1').forge('decision', ['a.png'], { action: 'quarantine', reason: 'r' });
  expect(gates(studio, 'b.png')).toEqual(PASSES);

  const said = mergeDecision(studio, 'lead-1', 'quarantine', 'a.png', ...REASON);
  expect(said).toMatch(/2 assets will now block a release:\n {2}a\.png \(quarantined\)\n {2}b\.png \(quarantined\)\n$/);
  refuses(studio, ['lift', 'a.png', ...REASON], /clears admin's own work/);
  refuses(studio.as('lead-1'), ['lift', 'a.png', ...REASON], /takes the role admin/);
  const [{ record }] = JSON.parse(studio.ok('audit', '--contributor', 'lead-1', '--json').stdout).slice(-1);
  studio.as('admin-2').forge('decision', ['other.png'], { action: 'lift', quarantines: [record], reason: 'r' });
  expect(gates(studio, 'b.png')).toEqual(blockedBy('quarantined'));

  studio.branch();
  studio.forge('decision', ['a.png'], { action: 'lift', quarantines: [record], reason: 'r' });
  expect(studio.pullRequest().codes).toEqual(['own-work']);

  mergeDecision(studio, 'admin-2', 'lift', 'a.png', ...REASON);
  expect(gates(studio, 'b.png')).toEqual(PASSES);
  expect(deploy(studio, 'shipped').codes).toEqual([]);
});

test('content that has left the tree is reached by its name in a record or by its digest', () => {
  const studio = new Studio();
  for (const version of ['one', 'two']) {
    studio.write('refs/r.png', png(version));
    studio.draw(`${version}.png`, '--in', 'refs/r.png');
  }
  const [first, second] = ['one', 'two'].map((version) => `sha256:${sha256(png(version)).slice(0, 16)}`);
  expect(studio.ok('quarantine', 'refs/r.png', ...REASON).stderr).toContain(`madeby quarantine ${first}`);
  studio.remove('refs');
  expect(studio.check().errors).toEqual(['quarantined two.png']);
  studio.ok('lift', 'refs\\r.png', ...REASON);

  refuses(studio, ['quarantine', 'refs/r.png', ...REASON], new RegExp(`2 versions[^]*${second}`), 2);
  refuses(studio, ['quarantine', 'refs/s.png', ...REASON], /no record names it/, 2);
  refuses(studio, ['quarantine', 'sha256:abc', ...REASON], /not a digest/, 2);
  studio.ok('quarantine', first, `sha256:${sha256(png('later.png'))}`, ...REASON);
  studio.draw('later.png');
  expect(studio.check().errors).toEqual(['quarantined later.png', 'quarantined one.png']);
});

test('a retraction by another admin voids that one record at each gate', () => {
  const studio = new Studio({ contributors: { 'lead-1': 'approver', 'admin-2': 'admin' } });
  const [seal] = studio.records();
  const record = studio.draw('a.png');
  const id = /[0-9a-f]{64}/.exec(record)[0];
  const admin = studio.as('admin-2');
  ship(studio);
  refuses(studio, ['retract', id, ...REASON], /clears admin's own work/);
  refuses(studio.as('lead-1'), ['retract', id, ...REASON], /takes the role admin/);
  refuses(admin, ['retract', seal, ...REASON], /is a seal/);
  refuses(admin, ['retract', 'a.png', ...REASON], /madeby audit --asset a\.png/, 2);
  refuses(admin, ['retract', '0'.repeat(12), ...REASON], /no record/, 2);
  studio.as('lead-1').forge('decision', [{ name: record, digest: { sha256: id } }], { action: 'retract', reason: 'r' });
  admin.forge('decision', ['a.png'], { action: 'retract', reason: 'It names the file, not the record' });
  expect(gates(studio, 'a.png')).toEqual(PASSES);

  expect(mergeDecision(studio, 'admin-2', 'retract', id.slice(0, 8), ...REASON)).toMatch(/a\.png \(unattested\)/);
  expect(gates(studio, 'a.png')).toEqual(blockedBy('unattested'));
  refuses(admin, ['retract', record, ...REASON], /already retracted/);
});

test('a consent lets a voice ship, and its withdrawal stops all that was made from it', () => {
  const studio = new Studio({ contributors: { 'artist-1': 'artist', 'lead-1': 'approver', 'admin-2': 'admin' } });
  writeFileSync(join(studio.home, 'real name.pdf'), 'signed');
  const add = (id, performer = 'p-1') => [
    'consent',
    'add',
    id,
    '--performer',
    performer,
    '--form',
    '../real name.pdf',
    '--scope',
    'game',
  ];
  studio.draw('a.png', '--consent', 'v');
  derive(studio, 'a.png', 'b.png');
  refuses(studio, add('v'), /admin's own work/);
  refuses(studio.as('artist-1'), add('v'), /takes the role approver or admin/);
  refuses(studio.as('lead-1'), [...add('v'), '--until', day(-1)], /in the past/, 2);
  for (const who of ['admin', 'artist-1'])
    studio
      .as(who)
      .forge('decision', ['a.png'], { action: 'consent', consent: 'v', performer: 'p-1', scopes: ['game'] });
  studio.as('lead-1').ok(...add('another'));
  studio.commit();
  expect([studio.check().codes, release(studio, 'shipped').codes]).toEqual([['consent-missing'], ['consent-missing']]);

  const [record] = JSON.parse(mergeDecision(studio, 'lead-1', ...add('v'), '--json')).records;
  expect(studio.statement(record).subject).toEqual([{ name: 'consent:v', digest: { sha256: sha256('signed') } }]);
  refuses(studio.as('lead-1'), add('v', 'p-2'), /that of p-1/);
  refuses(studio, ['consent', 'withdraw', 'w', ...REASON], /Use one of: another, v/, 2);
  studio.as('artist-1').forge('decision', ['a.png'], { action: 'withdraw', consent: 'v', reason: 'r' });
  expect(gates(studio, 'b.png')).toEqual(PASSES);
  ship(studio);

  expect(mergeDecision(studio, 'admin', 'consent', 'withdraw', 'v', ...REASON)).toMatch(
    /a\.png.*\n.*b\.png \(consent-withdrawn\)/,
  );
  expect(gates(studio, 'b.png')).toEqual(blockedBy('consent-withdrawn'));
  refuses(studio.as('lead-1'), add('v'), /was withdrawn/);
});
