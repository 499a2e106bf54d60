import jpeg from 'jpeg-js';
import { PNG } from 'pngjs';

/** Twice the size at which the list shows it, for dense screens. */
export const THUMBNAIL_SIDE = 128;
/** An 8K by 4K panorama. Decoding takes several times four bytes a pixel. */
const MAX_PIXELS = 8192 * 4096;
/** Samples along each side of a thumbnail's pixel: enough to hide aliasing without reading all of a large image. */
const MAX_SAMPLES = 6;

/** Four bytes a pixel: red, green, blue and alpha. */
export interface Picture {
  width: number;
  height: number;
  data: Uint8Array;
}

/** Decodes a PNG or JPEG, told by its content. Throws on a damaged one. */
export function decodePicture(bytes: Buffer): Picture | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xd8) {
    return jpeg.decode(bytes, { useTArray: true, maxResolutionInMP: MAX_PIXELS / 1e6, maxMemoryUsageInMB: 768 });
  }
  if (bytes.toString('latin1', 1, 4) !== 'PNG' || bytes.toString('latin1', 12, 16) !== 'IHDR') return undefined;
  // The decoder bounds its inflating by the header's size, except in an interlaced file or after a second header.
  const unbounded = bytes[28] !== 0 || bytes.includes('\0\0\0\rIHDR', 16, 'latin1');
  if (unbounded || bytes.readUInt32BE(16) * bytes.readUInt32BE(20) > MAX_PIXELS) return undefined;
  return PNG.sync.read(bytes, { checkCRC: false });
}

/** Fits a picture into a thumbnail. Colours are weighted by alpha, so that hidden pixels stay hidden. */
export function shrink(source: Picture): Picture {
  const step = Math.max(1, Math.max(source.width, source.height) / THUMBNAIL_SIDE);
  const width = Math.max(1, Math.round(source.width / step));
  const height = Math.max(1, Math.round(source.height / step));
  const samples = Math.min(MAX_SAMPLES, Math.ceil(step));
  const data = new Uint8Array(width * height * 4);
  const from = source.data;
  for (let pixel = 0; pixel < width * height; pixel++) {
    let [red, green, blue, alpha] = [0, 0, 0, 0];
    for (let sample = 0; sample < samples * samples; sample++) {
      const x = ((pixel % width) + ((sample % samples) + 0.5) / samples) * (source.width / width);
      const y = (Math.floor(pixel / width) + (Math.floor(sample / samples) + 0.5) / samples) * (source.height / height);
      const at = (Math.floor(y) * source.width + Math.floor(x)) * 4;
      const weight = from[at + 3] ?? 0;
      red += (from[at] ?? 0) * weight;
      green += (from[at + 1] ?? 0) * weight;
      blue += (from[at + 2] ?? 0) * weight;
      alpha += weight;
    }
    if (alpha > 0) data.set([red / alpha, green / alpha, blue / alpha, alpha / (samples * samples)], pixel * 4);
  }
  return { width, height, data };
}

/** Encoded afresh from pixels, so none of the file's metadata reaches the page. */
export function pictureUrl({ width, height, data }: Picture): string {
  const opaque = data.every((value, at) => at % 4 !== 3 || value === 255);
  // Small pictures are often pixel art, which JPEG would smear.
  if (opaque && Math.max(width, height) === THUMBNAIL_SIDE) {
    return `data:image/jpeg;base64,${jpeg.encode({ width, height, data }, 80).data.toString('base64')}`;
  }
  const png = Object.assign(new PNG(), { width, height, data: Buffer.from(data) });
  return `data:image/png;base64,${PNG.sync.write(png, { filterType: 4, deflateLevel: 6, deflateStrategy: 0 }).toString('base64')}`;
}
