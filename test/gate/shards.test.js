import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mergeShards } from '../../src/gate/merge-shards.js';
import { parseShard, shardOf } from '../../src/gate/shards.js';
import { scratch } from '../support/needs.js';
import { generatedPng, Studio } from '../support/studio.js';

test('paths spread evenly, and never move between versions', () => {
  for (const count of [2, 3, 8]) {
    const sizes = Array(count).fill(0);
    for (let n = 0; n < 4000; n++) sizes[shardOf(`art/tile-${n}.png`, count) - 1]++;
    expect(Math.max(...sizes) / Math.min(...sizes)).toBeLessThan(1.25);
  }
  // FNV-1a of "a" is 0xe40c292c.
  expect(shardOf('a', 256)).toBe((0x2c ^ 0x0c) + 1);
});

test.each(['0/2', '3/2', '1/257', '1', '1/0', '-1/2', '1.5/2', ''])('"%s" is not a shard', (text) => {
  expect(() => parseShard(text)).toThrow('is not a shard');
});

function save(folder, texts) {
  return texts.map((text, n) => {
    writeFileSync(join(folder, `${n}.json`), typeof text === 'string' ? text : JSON.stringify(text));
    return join(folder, `${n}.json`);
  });
}

const inShards = (studio, ...flags) =>
  save(
    scratch(),
    [1, 2, 3].map((n) => studio.run('check', ...flags, '--shard', `${n}/3`, '--json').stdout),
  );

test('shards merge into the verdict of a plain check', () => {
  const studio = new Studio({ contributors: { 'artist-1': 'artist' } });
  for (let n = 0; n < 6; n++) studio.write(`old/${n}.png`);
  studio.as('artist-1').sign('old', '--tool', 'krita');
  studio.commit();
  studio.branch();
  for (let n = 0; n < 6; n++) studio.write(`art/${n}.png`);
  studio.sign('art', '--tool', 'krita');
  for (let n = 0; n < 4; n++) studio.write(`stray/${n}.png`, generatedPng(n));
  studio.write('.provenance/records/00/junk.sigstore.json', 'junk');
  studio.ok('contributor', 'revoke', 'artist-1', '--reason', 'The key was lost.');

  const plain = studio.pullRequest();
  expect([plain.checked, plain.warnings.length]).toEqual([10, 6]);
  const files = inShards(studio, '--base', 'main');
  for (const file of files) expect(JSON.parse(readFileSync(file)).checked).toBeLessThan(10);
  expect(studio.check('--base', 'main', '--merge-shards', ...files)).toEqual(plain);
  expect(studio.run('check', '--base', 'main', '--merge-shards', ...files.slice(1)).status).toBe(3);
  expect(studio.run('check', '--base', 'main', '--head', 'main', '--merge-shards', ...files).status).toBe(3);

  const whole = ['--head', studio.git('rev-parse', 'HEAD'), '--stage', 'release'];
  const withNoClone = studio.as('admin', { dir: studio.home });
  expect(withNoClone.check(...whole, '--merge-shards', ...inShards(studio, ...whole))).toEqual(studio.check(...whole));

  expect(studio.run('check', '--shard', '1/2').stderr).toContain('Only commits can be checked in shards');
});

const CHECK = { commit: 'c'.repeat(40), base: 'b'.repeat(40), stage: 'merge' };
const part = (index, shard, rest) => ({
  ok: true,
  checked: 2,
  findings: [],
  shard: { index, count: 2, ...CHECK, whole: false, ...shard },
  ...rest,
});

test('passing shards merge into a pass', () => {
  expect(mergeShards(save(scratch(), [part(2), part(1)]), CHECK)).toEqual({ ok: true, checked: 4, findings: [] });
});

test.each([
  ['given twice', part(1)],
  ['its commit is', part(2, { commit: 'd'.repeat(40) })],
  ['its base is none', part(2, { base: null })],
  ['its stage is', part(2, { stage: 'release' })],
  ['one of 3 shards', part(2, { count: 3 })],
  ['same assets', part(2, { whole: true })],
  ["not a shard's verdict", part(3)],
  ["not a shard's verdict", part(2, {}, { ok: false })],
  ["not a shard's verdict", part(2, {}, { checked: -1 })],
  ["not a shard's verdict", part(2, {}, { findings: [{ code: 'unattested' }] })],
  ["not a shard's verdict", part(2, {}, { shard: undefined })],
  ["not a shard's verdict", 'null'],
  ['did not finish: no git', { ok: false, error: { message: 'no git' } }],
  ['is not JSON', ''],
])('a merge fails: %s', (cause, second) => {
  expect(() => mergeShards(save(scratch(), [part(1), second]), CHECK)).toThrow(cause);
});

test('a merge fails when a shard is missing', () => {
  expect(() => mergeShards(save(scratch(), [part(1)]), CHECK)).toThrow('no verdict from: 2');
  expect(() => mergeShards([join(scratch(), 'absent.json')], CHECK)).toThrow('could not be read');
  expect(() => mergeShards([], CHECK)).toThrow("No shard's verdict");
});
