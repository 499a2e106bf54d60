import { createCipheriv } from 'node:crypto';
import { crc32, deflateSync } from 'node:zlib';

/** The size of the pieces in which libpng writes pixels. Inspection steps through each. */
const IDAT_BYTES = 8192;

function chunk(type, data) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

function noise(seed, length) {
  const key = Buffer.alloc(16);
  key.writeUInt32BE(seed);
  return createCipheriv('aes-128-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** A valid PNG of about `size` bytes, with the metadata that a paint program leaves. Each seed gives other pixels. */
export function png(seed, size) {
  const width = Math.max(1, Math.round(Math.sqrt(size / 4)));
  const stride = 1 + width * 4;
  const height = Math.max(1, Math.round(size / stride));
  const rows = noise(seed, stride * height);
  for (let row = 0; row < height; row++) rows[row * stride] = 0;
  const header = Buffer.from('00000000000000000806000000', 'hex');
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const pixels = deflateSync(rows, { level: 0 });
  const chunks = [
    chunk('IHDR', header),
    chunk('pHYs', Buffer.from('00000b1300000b1301', 'hex')),
    chunk('tEXt', Buffer.from('Software\0Krita 5.2.2')),
  ];
  for (let at = 0; at < pixels.length; at += IDAT_BYTES)
    chunks.push(chunk('IDAT', pixels.subarray(at, at + IDAT_BYTES)));
  return Buffer.concat([Buffer.from('89504e470d0a1a0a', 'hex'), ...chunks, chunk('IEND', Buffer.alloc(0))]);
}
