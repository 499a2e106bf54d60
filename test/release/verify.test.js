import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { keepReleases } from '../../src/release/keep.ts';
import { needs } from '../support/needs.js';
import { day, generatedPng, png, sha256 } from '../support/studio.js';
import { amend, bareTrust, decide, idOf, pipeline, recordSubject, shippingStudio, undo } from './shipping.js';

const RECORD = 'release.sigstore.json';
const later = (days) => new Date(Date.now() + days * 86_400_000);
const input = (name, bytes) => ({ name, sha256: sha256(bytes) });
const subject = (name, bytes) => ({ name, digest: { sha256: sha256(bytes) } });

/** Alters a copy of release 1, and signs its manifest again as `signer`, if one is given. */
function altered(studio, name, { manifest = () => {}, signer, fields } = {}) {
  cpSync(studio.path('out/1'), studio.path(`out/${name}`), { recursive: true });
  const data = JSON.parse(studio.read('out/1/manifest.json'));
  manifest(data);
  const text = JSON.stringify(data);
  studio.write(`out/${name}/manifest.json`, text);
  if (!signer) return name;
  const record = studio
    .as(signer)
    .forge('release', [subject('manifest.json', text)], { version: '1', commit: data.commit, ...fields });
  renameSync(studio.path(record), studio.path(`out/${name}/${RECORD}`));
  return name;
}

test('what is revoked, quarantined, retracted, withdrawn or lapsed since the release blocks it', async () => {
  const studio = shippingStudio({ 'artist-2': 'artist', lead: 'approver' });
  const { release, verify } = pipeline(studio);
  const artist = studio.as('artist-2');
  const form = subject('form.pdf', 'signed by the performer');
  const sketch = png('sketch');
  artist.forge('asset', [studio.write('art/face.png')], {
    consents: ['face-1'],
    inputs: [input('sketch.png', sketch)],
  });
  artist.forge('asset', [studio.write('art/stock.png')], {
    license: 'LicenseRef-stock',
    source: 'https://stock.example/1',
    licenseExpires: day(100),
  });
  decide(studio.as('lead'), 'consent', [form], { consent: 'face-1', performer: 'performer-1', scopes: [] });
  const approval = decide(studio.as('lead'), 'approve', ['art/hero.png'], {});
  decide(studio, 'waive', [studio.write('art/old.png')], {
    code: 'unattested',
    until: day(25),
    reason: 'being redrawn',
  });
  studio.policy(
    'extends: [human-only]\nrules:\n  - id: reviewed\n    paths: [art/hero.png]\n    require: size(asset.approvals) >= 1',
  );
  studio.commit();
  const made = await release();
  expect(made.errors).toEqual([]);
  const [, bare] = bareTrust(studio);
  expect(await verify('1', { trust: bare })).toMatchObject({ ok: true, checked: 4 });

  const cases = [
    [() => amend(studio, 'artist-1', 'status: retired'), []],
    [
      () => amend(studio, 'artist-2', 'status: revoked'),
      ['revoked-signer art/face.png', 'revoked-signer art/stock.png'],
    ],
    [() => amend(studio, 'ci', 'status: revoked'), [`revoked-signer ${RECORD}`]],
    [() => decide(studio, 'quarantine', [subject('sketch.png', sketch)]), ['quarantined art/face.png']],
    [() => decide(studio, 'quarantine', ['dist/index.html']), ['quarantined index.html']],
    [() => decide(studio, 'retract', [recordSubject(idOf(approval))]), ['reviewed art/hero.png']],
    [() => decide(studio, 'retract', [recordSubject(idOf(studio.heroRecord))]), ['unattested art/hero.png']],
    [() => decide(studio, 'retract', [recordSubject(made.release.id)]), [`release-retracted ${RECORD}`]],
    [
      () => decide(studio, 'withdraw', [form], { consent: 'face-1', reason: 'asked to' }),
      ['consent-withdrawn art/face.png'],
    ],
    [() => artist.forge('asset', ['art/face.png'], { method: 'ai-generated' }), ['method-not-allowed art/face.png']],
    // It could have been a quarantine.
    [
      () => studio.write('.provenance/records/00/cut.sigstore.json', '{'),
      ['malformed-record .provenance/records/00/cut.sigstore.json'],
    ],
  ];
  for (const [change, errors] of cases) {
    change();
    expect((await verify()).errors).toEqual(errors);
    undo(studio);
  }
  expect((await verify('1', { now: later(27) })).errors).toEqual(['unattested art/old.png']);
  expect((await verify('1', { now: later(102) })).errors).toContain('license-expired art/stock.png');
});

test('a waiver runs out even when the marker or licence is that of an input that is not an asset', async () => {
  const studio = shippingStudio();
  const { release, verify } = pipeline(studio);
  studio.write('refs/idea.png', generatedPng(1));
  studio
    .as('artist-1')
    .forge('asset', [studio.write('art/castle.png')], { inputs: [input('refs/idea.png', generatedPng(1))] });
  decide(studio, 'waive', ['art/castle.png'], { code: 'ai-marker', until: day(25), reason: 'being redrawn' });
  decide(studio, 'waive', ['art/castle.png'], { code: 'license-not-allowed', until: day(25), reason: 'being cleared' });
  studio.write('art/castle.png.license', 'SPDX-License-Identifier: CC0-1.0\n');
  studio.write('refs/idea.png.license', 'SPDX-License-Identifier: CC-BY-NC-4.0\n');
  const rule = '  - id: free\n    paths: [art/castle.png]\n    allow: {licenses: [CC0-1.0]}';
  studio.policy(`extends: [human-only]\nassets:\n  exclude: [refs/**]\nrules:\n${rule}`);
  studio.commit();
  expect(await release()).toMatchObject({ ok: true, checked: 2 });
  expect((await verify('1', { now: later(27) })).errors).toEqual([
    'ai-marker art/castle.png',
    'license-not-allowed art/castle.png',
  ]);
});

test('trust never comes from the release', async () => {
  const studio = shippingStudio();
  const { release, verify } = pipeline(studio);
  await release();
  const errors = async (...args) => (await verify(altered(studio, ...args))).errors;
  const addFile = (data) => data.files.push({ ...data.files[0], path: 'more.png' });
  expect(await errors('as-it-was', { signer: 'ci' })).toEqual([]);
  expect(await errors('edited', { manifest: addFile })).toEqual(['bad-release manifest.json']);
  expect(await errors('artist', { signer: 'artist-1' })).toEqual([`wrong-role ${RECORD}`]);
  expect(await errors('stranger', { signer: 'stranger', fields: { contributor: 'ci' } })).toEqual([
    `unknown-signer ${RECORD}`,
  ]);
  expect(await errors('foreign', { signer: 'ci', fields: { project: 'other' } })).toEqual([`foreign-record ${RECORD}`]);
  expect(await errors('two-minds', { signer: 'ci', fields: { environment: 'staging' } })).toEqual([
    'bad-release manifest.json',
  ]);
  const newer = (data) => Object.assign(data, { format: 'urn:madeby:manifest:v2' });
  expect(await errors('newer', { signer: 'ci', manifest: newer })).toEqual(['bad-release manifest.json']);
  // The releaser's word that an asset is class A is not taken.
  const claim = (data) => data.assets.push({ ...data.assets[0], path: 'art/new.png', sha256: sha256('new') });
  expect(await errors('claimed', { signer: 'ci', manifest: claim })).toEqual(['unattested art/new.png']);

  const [, bare] = bareTrust(studio);
  const unlisted = altered(studio, 'unlisted', { signer: 'ci', manifest: (data) => data.records.pop() });
  expect((await verify(unlisted, { trust: bare })).errors).toEqual(['unattested art/hero.png']);

  // Even a lift that an admin signed and the manifest lists does not undo the trusted store's quarantine.
  const quarantine = decide(studio, 'quarantine', ['art/hero.png']);
  const lift = decide(studio, 'lift', ['art/hero.png'], { quarantines: [idOf(quarantine)], reason: 'cleared' });
  expect((await verify()).errors).toEqual([]);
  const listLift = (data) => data.records.push({ id: idOf(lift), sha256: sha256(studio.read(lift)) });
  altered(studio, 'lifting', { signer: 'ci', manifest: listLift });
  renameSync(studio.path(lift), studio.path(`out/lifting/records/${idOf(lift)}.sigstore.json`));
  expect((await verify('lifting')).errors).toEqual(['quarantined art/hero.png']);
  undo(studio);

  for (const trust of ['out/1/trust', 'dist/.provenance']) {
    cpSync(studio.path('.provenance'), studio.path(trust), { recursive: true });
    await expect(verify('1', { trust })).rejects.toThrow(/trust cannot come from inside/);
  }
  await expect(verify('1', { trust: '.' })).rejects.toThrow(/no registry.yml/);
  await expect(verify('1', { dir: 'out' })).rejects.toThrow(/inside the build/);
});

test('a release that is damaged, incomplete or for another environment does not deploy', async () => {
  const studio = shippingStudio();
  const { release, verify } = pipeline(studio);
  await release('1', { environment: 'staging' });
  for (const environment of [undefined, 'production', 'Staging']) {
    expect((await verify('1', { environment })).errors).toEqual([`wrong-environment ${RECORD}`]);
  }
  const errors = async () => (await verify('1', { environment: 'staging' })).errors;
  for (const name of [RECORD, 'manifest.json', `records/${idOf(studio.heroRecord)}.sigstore.json`]) {
    const bytes = readFileSync(studio.path(`out/1/${name}`));
    studio.write(`out/1/${name}`, bytes.subarray(0, 100));
    expect(await errors()).toEqual([`bad-release ${name}`]);
    studio.remove(`out/1/${name}`);
    expect(await errors()).toEqual([`bad-release ${name}`]);
    studio.write(`out/1/${name}`, bytes);
  }
  expect(await errors()).toEqual([]);
  // The same statement under a spoilt signature would otherwise just not count.
  const carried = `records/${idOf(studio.heroRecord)}.sigstore.json`;
  studio.edit(`out/1/${carried}`, '"hint":"', '"hint":"A');
  expect(await errors()).toEqual([`bad-release ${carried}`]);
  studio.edit(`out/1/${RECORD}`, /"sig":"(.{20})..../, '"sig":"$1AAAA');
  expect(await errors()).toEqual([`bad-signature ${RECORD}`]);
});

test('no name hides a file of the build, and a change of Unicode form is no change', async (context) => {
  needs(context, 'posix');
  const studio = shippingStudio();
  const { release, verify } = pipeline(studio);
  studio.write('dist/é.txt'.normalize('NFD'), 'text');
  await release();
  renameSync(studio.path('dist/é.txt'.normalize('NFD')), studio.path('dist/é.txt'.normalize('NFC')));
  expect((await verify()).errors).toEqual([]);

  const names = ['a\nb.png', 'c\r/d.png', 'e\\f.png'];
  for (const name of names) studio.write(`dist/${name}`);
  studio.remove('dist/hero.png');
  symlinkSync('../art/hero.png', studio.path('dist/hero.png'));
  expect((await verify()).errors).toEqual([...names.map((name) => `file-extra ${name}`), 'symlink hero.png']);

  if (process.platform !== 'linux') return;
  const folder = Buffer.concat([Buffer.from(studio.path('dist/')), Buffer.of(0xff)]);
  mkdirSync(folder);
  writeFileSync(Buffer.concat([folder, Buffer.from('/extra.js')]), '');
  await expect(verify()).rejects.toThrow(/not valid UTF-8/);
});

test('the release of someone who has left counts only if the trusted store holds its record', async () => {
  const studio = shippingStudio();
  const { release, verify } = pipeline(studio);
  const options = { cwd: studio.dir };
  await release('kept');
  await release('loose');
  studio.branch();
  expect(await keepReleases(['out/kept', 'out/kept'], options)).toHaveLength(1);
  expect(await keepReleases(['out/kept'], options)).toEqual([]);
  expect(studio.pullRequest().errors).toEqual([]);
  studio.merge();

  const departures = [
    [() => amend(studio, 'ci', 'status: retired', `retiredAt: "${later(1).toISOString()}"`), 'inactive-signer'],
    [() => amend(studio, 'ci', `until: "${day(-1)}"`), 'inactive-signer'],
    [
      () => studio.edit('.provenance/registry.yml', 'roles: [releaser]', 'roles: []\n    formerRoles: [releaser]'),
      'wrong-role',
    ],
  ];
  for (const [leave, code] of departures) {
    leave();
    expect((await verify('kept')).errors).toEqual([]);
    expect((await verify('loose')).errors).toEqual([`${code} ${RECORD}`]);
    await expect(keepReleases(['out/loose'], options)).rejects.toMatchObject({ kind: 'blocked' });
    undo(studio);
  }
  amend(studio, 'ci', 'status: revoked');
  expect((await verify('kept')).errors).toEqual([`revoked-signer ${RECORD}`]);
  undo(studio);

  studio.ok('contributor', 'retire', 'ci', '--reason', 'left');
  studio.commit();
  const late = studio.branch('late').write(`.provenance/records/${RECORD}`, studio.read(`out/loose/${RECORD}`));
  expect(studio.pullRequest().errors).toEqual([`inactive-signer ${late}`]);
});
