import jpeg from 'jpeg-js';
import { PNG } from 'pngjs';

/** The size at which an asset's own panel shows it. */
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
export function shrink(source: Picture, side: number): Picture {
  const step = Math.max(1, Math.max(source.width, source.height) / side);
  const width = Math.max(1, Math.round(source.width / step));
  const height = Math.max(1, Math.round(source.height / step));
  const samples = Math.min(MAX_SAMPLES, Math.ceil(step));
  const data = new Uint8Array(width * height * 4);
  const from = source.data;
  const columnStep = source.width / (width * samples);
  const rowStep = source.height / (height * samples);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const left = (pixel % width) * samples + 0.5;
    const top = Math.floor(pixel / width) * samples + 0.5;
    let red = 0;
    let green = 0;
    let blue = 0;
    let alpha = 0;
    for (let down = 0; down < samples; down++) {
      const row = Math.floor((top + down) * rowStep) * source.width;
      for (let across = 0; across < samples; across++) {
        const at = (row + Math.floor((left + across) * columnStep)) * 4;
        const weight = from[at + 3] ?? 0;
        red += (from[at] ?? 0) * weight;
        green += (from[at + 1] ?? 0) * weight;
        blue += (from[at + 2] ?? 0) * weight;
        alpha += weight;
      }
    }
    if (alpha === 0) continue;
    data[pixel * 4] = red / alpha;
    data[pixel * 4 + 1] = green / alpha;
    data[pixel * 4 + 2] = blue / alpha;
    data[pixel * 4 + 3] = alpha / (samples * samples);
  }
  return { width, height, data };
}

/** Encoded afresh from pixels, so none of the file's metadata reaches the page. */
export function pictureUrl({ width, height, data }: Picture): string {
  // Five bits a channel look the same at this size, and take half the room.

  const pixels = Buffer.from(data.map((value) => (value & 0xf8) | (value >> 5)));
  const png = Object.assign(new PNG(), { width, height, data: pixels });
  return `data:image/png;base64,${PNG.sync.write(png, { filterType: 0, deflateStrategy: 0, deflateLevel: 6 }).toString('base64')}`;
}
