// The demo's stand-in for a paint program: `node draw.js SPRITE.txt OUT.png` turns a grid of letters into a PNG.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';

const SCALE = 12;
const PALETTE = {
  k: '2b2d42',
  w: 'f8f9fa',
  r: 'e63946',
  y: 'ffc233',
  o: 'e08e0b',
  g: '52b788',
  d: '2d6a4f',
  b: '4895ef',
  n: '8a5a44',
  s: 'adb5bd',
  p: 'f4c7a1',
};

function chunk(type, data) {
  const body = Buffer.concat([Buffer.from(type), data]);
  const length = Buffer.alloc(4);
  length.writeUInt32BE(data.length);
  // A gzip stream ends with the same CRC-32 that PNG uses, in the other byte order.
  return Buffer.concat([length, body, gzipSync(body).subarray(-8, -4).reverse()]);
}

const [source, output] = process.argv.slice(2);
const rows = readFileSync(source, 'utf8').trim().split(/\s+/);
const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 6, 0, 0, 0]);
header.writeUInt32BE(rows[0].length * SCALE, 0);
header.writeUInt32BE(rows.length * SCALE, 4);
const pixel = (letter) => (PALETTE[letter] ? `${PALETTE[letter]}ff` : '00000000').repeat(SCALE);
const pixels = Buffer.from(rows.map((row) => `00${[...row].map(pixel).join('')}`.repeat(SCALE)).join(''), 'hex');

mkdirSync(dirname(output), { recursive: true });
writeFileSync(
  output,
  Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(pixels)),
    chunk('IEND', Buffer.alloc(0)),
  ]),
);
