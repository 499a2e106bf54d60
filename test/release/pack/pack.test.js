import { generateKeyPairSync } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeZip } from '../../../src/release/pack/archive.ts';
import { sumsText } from '../../../src/release/pack/layout.ts';
import { makePack } from '../../../src/release/pack/make.ts';
import { readBuild } from '../../../src/release/shipped.ts';
import { needs, scratch } from '../../support/needs.js';
import { ISSUER, startSigstore, WORKFLOW } from '../../support/sigstore.js';
import { png, sha256 } from '../../support/studio.js';
import { startTsa } from '../../support/tsa.js';
import { amend, bareTrust, decide, idOf, pipeline, shippingStudio, undo } from '../shipping.js';
import { followInstructions, unpacked } from './by-hand.js';

const namesIn = (folder) => readdirSync(folder, { recursive: true }).sort();
const pack = async (studio, target, options) => {
  const out = join(scratch(), 'pack.zip');
  await makePack({ cwd: studio.dir, target, out, ...options });
  return out;
};

/** A copy of an unpacked pack, changed by someone who also mends SHA256SUMS, as a folder and as a zip. */
async function doctored(original, change) {
  const folder = scratch();
  cpSync(original, folder, { recursive: true });
  change((ending) => join(folder, namesIn(folder).find((name) => name.endsWith(ending)) ?? ending));
  const { files } = await readBuild(folder, {});
  writeFileSync(join(folder, 'SHA256SUMS'), sumsText(files));
  const zip = join(scratch(), 'doctored.zip');
  await writeZip(
    zip,
    folder,
    files.map(({ path }) => path),
    () => true,
  );
  return { folder, zip };
}

const replaceIn = (file, from, to) => writeFileSync(file, readFileSync(file, 'latin1').replace(from, to), 'latin1');

test("the cover's openssl instructions pass as written, and fail on each kind of tampering", async (context) => {
  needs(context, 'posix', 'openssl', 'sha256sum');
  const studio = shippingStudio();
  const { release, verifyPack } = pipeline(studio);
  const [sigstore, tsa] = [await startSigstore(), await startTsa()];
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  writeFileSync(studio.keyFile('artist-2'), privateKey.export({ type: 'pkcs8', format: 'pem' }));
  writeFileSync(`${studio.keyFile('artist-2')}.pub`, publicKey.export({ type: 'spki', format: 'pem' }));
  studio.enrol('artist-2');
  studio.as('artist-2').draw('art/x $(touch owned).png');
  amend(studio, 'ci', `identities: [{issuer: "${ISSUER}", subject: "${WORKFLOW}"}]`);
  studio.write('.provenance/trusted_root.json', sigstore.trustedRoot);
  studio.ok('pin', 'timestamp', tsa.url, '--chain', tsa.chainFile);
  studio.commit();
  const { env, fulcioUrl, rekorUrl } = sigstore;
  await release('1', { env, keyless: { fulcioUrl, rekorUrl }, timestampUrl: tsa.url });
  studio.write('art/hero.png', png('redrawn since'));

  const zip = await pack(studio, 'out/1', { originals: true });
  const folder = await unpacked(zip);
  const { status, stdout, stderr } = followInstructions(folder);
  expect(status, stdout + stderr).toBe(0);
  // Two assets, the release and the newest seal.
  expect(stdout.match(/Signature Verified Successfully/g)).toHaveLength(4);
  for (const shown of [
    WORKFLOW,
    'Verification: OK',
    'Time stamp:',
    sha256(Buffer.from(studio.spki('artist-2'), 'base64')),
  ]) {
    expect(stdout).toContain(shown);
  }
  const hero = `originals/${sha256(png('art/hero.png'))}.png`;
  expect(stdout).toContain(`${hero} is named in manifest.json`);
  expect(await verifyPack(zip)).toMatchObject({ ok: true, consistent: true, trusted: true, checked: 2 });

  const heroText = `${idOf(studio.heroRecord)}.txt`;
  const otherStamp = (await startTsa()).chain;
  const tamperings = [
    (find) => replaceIn(find(heroText), '"human"', '"other"'),
    (find) => replaceIn(find('manifest.json'), '"class":"A"', '"class":"B"'),
    (find) => writeFileSync(find(hero), png('swapped')),
    (find) => writeFileSync(find('timestamp-authorities.pem'), otherStamp),
    (find) => writeFileSync(find('certificate-authorities.pem'), otherStamp),
    (find) => replaceIn(find('.tsr').replace(/tsr$/, 'txt'), '"version":"1"', '"version":"2"'),
  ];
  for (const tamper of tamperings) {
    const forged = await doctored(folder, tamper);
    expect(followInstructions(forged.folder).status, String(tamper)).not.toBe(0);
    expect(await verifyPack(forged.zip), String(tamper)).toMatchObject({
      ok: false,
      consistent: false,
      trusted: false,
    });
  }
});

test('a pack that merely agrees with itself is reported apart', async () => {
  const [studio, impostor] = [shippingStudio(), shippingStudio()];
  const { release, verifyPack } = pipeline(studio);
  const project = (of) => /^project: .*/m.exec(of.read('.provenance/registry.yml'))[0];
  impostor.edit('.provenance/registry.yml', project(impostor), project(studio));
  impostor.remove('.provenance/records');
  impostor.as('artist-1').forge('asset', [impostor.write('art/hero.png', png('theirs'))]);
  impostor.commit();
  await pipeline(impostor).release();
  await release();
  expect(studio.ok('pack', 'out/1', '--out', 'ours.zip').stdout).toBe(
    'Wrote ours.zip: 1 asset, 3 records, 0 originals.\n',
  );
  expect(studio.ok('verify-pack', 'ours.zip', ...bareTrust(studio)).stdout).toMatch(
    /Your trust vouches for this pack of release 1 /,
  );
  expect(studio.run('verify-pack', 'ours.zip')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/merely agrees with itself/),
  });

  const selfOnly = { ok: false, consistent: true, trusted: false };
  expect(await verifyPack(await pack(impostor, 'out/1'))).toMatchObject({
    ...selfOnly,
    errors: ['unknown-signer release.sigstore.json'],
  });
  studio.append('.provenance/policy.yml', '\nrules: [{id: lenient, warnOnly: [unattested]}]\n');
  expect(await verifyPack(await pack(impostor, 'art/hero.png'))).toMatchObject(selfOnly);
  undo(studio);

  const folder = await unpacked(studio.path('ours.zip'));
  const flaws = [
    [(find) => writeFileSync(find('certificate-of-purity.txt'), 'trust us'), 'bad-pack certificate-of-purity.txt'],
    [
      (find) => replaceIn(find('trust-at-release/policy.yml'), 'human-only', 'strict'),
      'bad-pack trust-at-release/policy.yml',
    ],
    [(find) => rmSync(find('trust/registry.yml')), 'bad-pack trust'],
    [(find) => rmSync(find('README.txt')), 'bad-pack README.txt'],
  ];
  for (const [change, finding] of flaws) {
    expect((await verifyPack((await doctored(folder, change)).zip)).errors).toEqual([finding]);
  }
  replaceIn(join(folder, 'README.txt'), 'Release 1', 'Release 2');
  await writeZip(
    studio.path('damaged.zip'),
    folder,
    (await readBuild(folder, {})).files.map(({ path }) => path),
    () => true,
  );
  expect((await verifyPack('damaged.zip')).errors).toEqual(['bad-pack SHA256SUMS']);

  decide(studio, 'quarantine', ['art/hero.png']);
  expect(await verifyPack('ours.zip')).toMatchObject({
    ok: false,
    trusted: true,
    errors: ['quarantined art/hero.png'],
  });
  await expect(makePack({ cwd: studio.dir, target: 'out/1', out: 'ours.zip' })).rejects.toThrow(/there already/);
  studio.append('out/1/manifest.json', ' ');
  await expect(makePack({ cwd: studio.dir, target: 'out/1', out: 'new.zip' })).rejects.toMatchObject({
    kind: 'blocked',
  });
  expect(existsSync(studio.path('new.zip'))).toBe(false);
});

test("an asset's pack holds its lineage and the decisions about it, and nothing of other work", async (context) => {
  needs(context, 'posix', 'openssl', 'sha256sum');
  const studio = shippingStudio();
  const { verifyPack } = pipeline(studio);
  const inputs = [{ name: 'art/hero.png', sha256: sha256(png('art/hero.png')) }];
  const transform = { tool: { id: 'optipng' }, transforms: ['compress'], inputs, method: undefined };
  const step = studio.as('artist-1').forge('asset', [studio.write('game/hero.png')], transform);
  const other = decide(studio, 'quarantine', [studio.write('art/secret.png')]);
  studio.commit();
  await expect(pack(studio, 'art/secret.png')).rejects.toMatchObject({ kind: 'blocked' });
  await expect(pack(studio, studio.keyFile('ci'))).rejects.toMatchObject({ kind: 'usage' });

  const zip = await pack(studio, 'game/hero.png', { originals: true });
  const folder = await unpacked(zip);
  expect(namesIn(join(folder, 'records'))).toEqual(
    [step, studio.heroRecord].map((path) => `${idOf(path)}.sigstore.json`).sort(),
  );
  expect(namesIn(folder).join()).not.toContain(idOf(other));
  expect(followInstructions(folder)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/(is named in.*\n.*){2}/),
  });
  const bare = { trust: bareTrust(studio)[1] };
  const asset = { path: 'game/hero.png', sha256: sha256(png('game/hero.png')), class: 'A', method: 'human' };
  expect(await verifyPack(zip, bare)).toMatchObject({ ok: true, trusted: true, findings: [], asset });

  // The index is not signed, so it cannot pass other bytes off as the signed ones with other line endings.
  const claim = (find) => {
    const index = JSON.parse(readFileSync(find('pack.json')));
    Object.assign(index.asset.assets[0], { sha256: sha256('other'), eolTwin: asset.sha256 });
    writeFileSync(find('pack.json'), JSON.stringify(index));
  };
  expect(await verifyPack((await doctored(folder, claim)).zip)).toMatchObject({
    asset,
    warnings: ['not-inspected game/hero.png'],
  });
  const withBytes = await doctored(folder, (find) => {
    claim(find);
    writeFileSync(find(`originals/${sha256('other')}`), 'other');
  });
  expect(await verifyPack(withBytes.zip)).toMatchObject({ ok: false, trusted: false });

  // Someone who has left could have signed these yesterday. Only the studio's own records show otherwise.
  amend(studio, 'artist-1', 'status: retired');
  bareTrust(studio);
  expect(await verifyPack(zip, bare)).toMatchObject({ ok: false, consistent: true, trusted: false });
  expect((await verifyPack(zip)).ok).toBe(true);

  const quarantine = decide(studio, 'quarantine', ['art/hero.png'], { reason: 'disputed\n    touch owned' });
  const disputed = await unpacked(await pack(studio, 'game/hero.png'));
  expect(namesIn(join(disputed, 'trust')).join()).toContain(idOf(quarantine));
  expect(readFileSync(join(disputed, 'README.txt'), 'utf8')).toMatch(
    /did NOT allow this to ship.\n- error quarantined/,
  );
  expect(followInstructions(disputed).status).toBe(0);
});

test("an original that only the packer's word accounts for is not vouched for", async () => {
  const studio = shippingStudio();
  const { release, verifyPack } = pipeline(studio);
  await release();
  const folder = await unpacked(await pack(studio, 'art/hero.png', { originals: true }));
  const original = (bytes) => `originals/${sha256(bytes)}.svg`;

  // The index names the text by its digest with LF, and the pack holds it with CRLF.
  const [lf, crlf] = ['<svg>\n</svg>\n', '<svg>\r\n</svg>\r\n'];
  const swapped = await doctored(folder, (find) => {
    const index = JSON.parse(readFileSync(find('pack.json')));
    Object.assign(index.asset.assets[0], { sha256: sha256(lf), eolTwin: sha256(png('art/hero.png')) });
    writeFileSync(find('pack.json'), JSON.stringify(index));
    rmSync(find('.png'));
    writeFileSync(find(original(crlf)), crlf);
  });
  expect.soft(await verifyPack(swapped.zip)).toMatchObject({ ok: false, trusted: false });

  // Someone whom only the pack's own registry knows names it as an input.
  studio.enrol('stranger');
  const inputs = [{ name: 'sketch.svg', sha256: sha256(lf) }];
  studio.as('stranger').forge('asset', ['art/hero.png'], { inputs });
  const packs = [
    await pack(studio, 'art/hero.png', { originals: true }),
    await pack(studio, 'out/1', { originals: true }),
  ];
  undo(studio);
  for (const zip of packs) {
    const padded = await doctored(await unpacked(zip), (find) => writeFileSync(find(original(lf)), lf));
    expect.soft(await verifyPack(padded.zip)).toMatchObject({
      consistent: true,
      trusted: false,
      errors: [`untrusted-pack ${original(lf)}`],
    });
  }
});
