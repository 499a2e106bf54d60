import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import jpeg from 'jpeg-js';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { MAX_THUMBNAILS, makeThumbnails } from '../../../src/report/site/thumbnails/index.js';
import { CORPUS, needs } from '../../support/needs.js';
import { asset, digest, inventory, picture, readerOf } from '../sample.js';

async function thumbnailsOf(files, fields) {
  const assets = Object.entries(files).map(([path, content]) => asset(path, { content }));
  const { thumbnails } = await makeThumbnails(inventory(assets, fields), readerOf(files));
  return assets.map(({ sha256 }) => thumbnails[sha256]);
}

function decode(url) {
  const bytes = Buffer.from(url.split(',')[1], 'base64');
  const { width, height, data } = PNG.sync.read(bytes);
  const middle = (Math.floor(height / 2) * width + Math.floor(width / 2)) * 4;
  return { width, height, middle: [...data.subarray(middle, middle + 4)] };
}

/** One textured triangle. */
function gltf(changes = {}) {
  const data = Buffer.from(new Float32Array([-1, -1, 0, 1, -1, 0, 0, 2, 0]).buffer);
  return JSON.stringify({
    asset: { version: '2.0' },
    buffers: [{ byteLength: 36, uri: `data:application/octet-stream;base64,${data.toString('base64')}` }],
    bufferViews: [{ buffer: 0, byteLength: 36 }],
    accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: 'VEC3' }],
    images: [{ uri: 'my%20skin.png' }],
    textures: [{ source: 0 }],
    materials: [{ pbrMetallicRoughness: { baseColorTexture: { index: 0 } } }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
    nodes: [{ mesh: 0 }],
    ...changes,
  });
}

test('a picture keeps its shape and colour, and a transparent pixel hides its own', async () => {
  const photo = jpeg.encode(PNG.sync.read(picture(256, 512, [0, 0, 255, 255])), 90).data;
  const urls = await thumbnailsOf({
    'a.PNG': picture(512, 256, [255, 0, 0, 132]),
    'b.jpg': photo,
    'c.png': picture(4, 4, [9, 9, 9, 0]),
  });
  const [wide, tall, hidden] = urls.map(decode);
  expect(wide).toEqual({ width: 128, height: 64, middle: [255, 0, 0, 132] });
  expect([tall.width, tall.height, tall.middle[2] > 240]).toEqual([64, 128, true]);
  expect(hidden.middle).toEqual([0, 0, 0, 0]);
});

test('a model is drawn with its texture only when that texture is listed', async () => {
  const [textured] = await thumbnailsOf({ 'm/a.gltf': gltf(), 'm/my skin.png': picture(2, 2, [0, 255, 0, 255]) });
  expect(decode(textured).middle).toEqual([0, expect.toSatisfy((green) => green > 140), 0, 255]);
  const [plain] = await thumbnailsOf({ 'm/a.gltf': gltf() });
  expect(decode(plain).middle[0]).toBeGreaterThan(100);
});

test('a real GLB is drawn', async (context) => {
  needs(context, 'corpus');
  const [url] = await thumbnailsOf({ 'a.glb': readFileSync(join(CORPUS, 'game/models/character.glb')) });
  expect(decode(url).middle[3]).toBe(255);
});

test('a file that goes in whole stays out of a public page', async () => {
  const files = { 'a.svg': '<svg xmlns="http://www.w3.org/2000/svg"><!-- internal --></svg>' };
  expect(await thumbnailsOf(files)).toEqual([expect.stringMatching(/^data:image\/svg\+xml;base64,/)]);
  expect(await thumbnailsOf(files, { audience: 'public' })).toEqual([undefined]);
});

test('files that claim a huge size or go round in circles get no thumbnail', async () => {
  const huge = picture(1, 1, [0, 0, 0, 255]);
  huge.writeUInt32BE(60_000, 16);
  huge.writeUInt32BE(60_000, 20);
  const urls = await thumbnailsOf({
    'huge.png': huge,
    'huge.gltf': gltf({ accessors: [{ componentType: 5126, count: 2 ** 28, type: 'VEC3' }] }),
    'loop.gltf': gltf({ nodes: [{ mesh: 0, children: [1] }, { children: [0] }] }),
  });
  expect(urls).toEqual([undefined, undefined, undefined]);
});

test('a damaged file never stops the report', async () => {
  const whole = { 'a.png': picture(9, 9, [1, 2, 3, 255]), 'a.gltf': Buffer.from(gltf()) };
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...Object.keys(whole)), fc.nat(), fc.nat(255), async (path, at, value) => {
      const bytes = Buffer.from(whole[path]);
      bytes[at % bytes.length] = value;
      expect((await thumbnailsOf({ [path]: bytes }))[0] ?? 'data:image/').toMatch(/^data:image\//);
    }),
    { seed: 8, numRuns: 60 },
  );
});

test('past the limit, assets that need attention come first and the rest are counted', async () => {
  const assets = Array.from({ length: MAX_THUMBNAILS + 2 }, (_, n) => asset(`${n}.svg`));
  assets.push(asset('last.svg', { findings: [{ code: 'unattested' }] }));
  const { thumbnails, thumbnailsOmitted } = await makeThumbnails(inventory(assets), readerOf({ 'last.svg': '<svg/>' }));
  expect([digest('last.svg') in thumbnails, thumbnailsOmitted]).toEqual([true, 3]);
});
