import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, scratch } from '../support/needs.js';
import { GRAPH, glbWithImage, look, png, SETTINGS, stealthPng, strong } from './samples.js';

const deep = (bytes) => look(bytes, { deep: true });

test.each([
  ['stealth_pnginfo', [3], 8, 200],
  ['stealth_pngcomp', [3], 60, 30],
  ['stealth_rgbinfo', [0, 1, 2], 30, 20],
  ['stealth_rgbcomp', [0, 1, 2], 500, 1],
])('%s is found only when asked', async (signature, channels, width, height) => {
  const image = stealthPng(signature, GRAPH, channels, width, height);
  expect((await look(image)).markers).toEqual([]);
  expect(strong(await deep(image))).toEqual(['ComfyUI']);
  expect(strong(await deep(glbWithImage(image)))).toEqual(['ComfyUI']);
});

test('the signature is a marker whatever follows it, and other low bits are not', async () => {
  expect(strong(await deep(stealthPng('stealth_pnginfo', 'a lamp', [3], 20, 20)))).toHaveLength(1);
  expect((await deep(stealthPng('another_message', 'a lamp', [3], 20, 20))).markers).toEqual([]);
});

test.for(['-f1', '-f2', '-f3', '-f4', '-i1'])('hidden settings survive optipng %s', async (flag, context) => {
  needs(context, 'optipng');
  const file = join(scratch(), 'lamp.png');
  writeFileSync(file, stealthPng('stealth_pngcomp', SETTINGS, [3], 45, 37));
  execFileSync('optipng', ['-quiet', '-force', '-strip', 'all', '-nx', flag, file]);
  expect(strong(await deep(readFileSync(file)))).toEqual(['A1111']);
});

test('an image that claims billions of pixels is refused before it is decoded', async () => {
  const image = png([], { width: 2 ** 30, height: 2 ** 30 });
  expect((await look(image)).refused).toBeUndefined();
  expect((await deep(image)).refused).toMatch(/too many pixels/);
});
