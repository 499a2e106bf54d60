import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { totalsOf } from '../../../src/report/inventory.js';
import { publicInventory } from '../../../src/report/site/public.js';
import { writeSite } from '../../../src/report/site/write-site.js';
import { scratch } from '../../support/needs.js';
import { asset, digest, input, inventory, picture, record } from '../sample.js';
import { readPage } from './read-page.js';

const SECRET = 'zzsecret';
const [hero, boss] = [picture(2, 2, [0, 255, 0, 255]), picture(2, 2, [255, 0, 0, 255])];
const finding = { code: SECRET, severity: 'warning', message: SECRET, fix: SECRET };
const internal = inventory(
  [
    asset(`${SECRET}/hero.png`, {
      content: hero,
      assetType: SECRET,
      uses: [SECRET],
      contributors: [SECRET],
      makers: [SECRET],
      consents: [SECRET],
      licenseEnds: SECRET,
      approvals: [{ by: SECRET, use: SECRET }],
      attributions: [{ credit: 'Texture pack', license: 'CC0-1.0', source: SECRET }],
      markers: [
        { generator: SECRET, where: SECRET, weak: true },
        { generator: 'ComfyUI', where: SECRET, weak: false },
      ],
      findings: [finding, { ...finding, waiver: { until: '2026-04-01', by: SECRET, reason: SECRET } }],
      records: [0],
      addedLater: SECRET,
    }),
    asset(`${SECRET}/boss.png`, {
      content: boss,
      method: 'ai-generated',
      tools: [SECRET],
      attributions: [{ credit: SECRET }],
    }),
  ],
  {
    commit: SECRET,
    release: { version: '1.0.0', environment: SECRET },
    records: [record('r', { contributor: SECRET, inputs: [input(SECRET)] })],
    findings: [{ ...finding, path: SECRET }],
  },
);
const shipped = [{ path: 'data/hero.png', sha256: digest(hero) }];
const read = async () => new Map([hero, boss].map((content) => [digest(content), content]));

test('no file of a public report holds an unreleased asset or internal detail, even over an internal one', async () => {
  const out = scratch();
  const everything = () =>
    readdirSync(out)
      .map((file) => readFileSync(join(out, file), 'utf8'))
      .join();
  await writeSite(internal, out, read);
  const secrets = [SECRET, digest(boss), record('r').id, digest(SECRET), readPage(out).thumbnails[digest(boss)]];
  expect(secrets.filter((secret) => everything().includes(secret))).toEqual(secrets);

  await writeSite(publicInventory(internal, shipped), out, read);
  expect(secrets.filter((secret) => everything().includes(secret))).toEqual([]);
  const page = readPage(out);
  expect(page.assets).toMatchObject([{ path: 'data/hero.png', findings: [{ waiver: { until: '2026-04-01' } }] }]);
  expect(Object.keys(page.thumbnails)).toEqual([digest(hero)]);
  expect(everything()).toContain('Texture pack');
});

test('leaving an asset out improves no total', () => {
  expect(totalsOf(publicInventory(internal, shipped))).toEqual(totalsOf(internal));
  expect(totalsOf(publicInventory(internal, []))).toEqual(totalsOf(internal));
  const blocked = inventory([asset('a.png', { findings: [{ ...finding, severity: 'error' }] })]);
  expect(totalsOf(publicInventory(blocked, []))).toEqual(totalsOf(blocked));
});
