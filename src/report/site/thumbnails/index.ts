import { posix } from 'node:path';
import { extensionOf } from '../../../policy/assets.js';
import type { Inventory, InventoryAsset } from '../../inventory.js';
import type { PageExtras } from '../page-data.js';
import { decodePicture, pictureUrl, shrink, THUMBNAIL_SIDE } from './picture.js';

/** These three keep the page small enough to send and the command quick, however large the project. */
export const MAX_THUMBNAILS = 2000;
const MAX_THUMBNAIL_BYTES = 16 * 2 ** 20;
const MAX_DECODED_PIXELS = 400_000_000;
/** With more pictures than this, they are drawn at half size so that more fit. */
const MAX_FULL_SIZE_THUMBNAILS = 400;
/** A larger file is not read for its thumbnail. */
export const MAX_SOURCE_BYTES = 32 * 2 ** 20;
/** Formats that only the browser can draw go in whole, so only small ones do. */
const MAX_WHOLE_BYTES = 64 * 2 ** 10;
/** Drawing a byte of a model takes about as long as decoding this many pixels. */
const PIXELS_PER_MODEL_BYTE = 4;
const FILES_PER_READ = 100;

const DECODED = new Set(['png', 'jpg', 'jpeg']);
const MODELS = new Set(['glb', 'gltf']);
const WHOLE = new Map(
  Object.entries({ svg: 'image/svg+xml', webp: 'image/webp', gif: 'image/gif', avif: 'image/avif', bmp: 'image/bmp' }),
);

/** Contents by digest. One that is not at hand, as with Git LFS, or is over `MAX_SOURCE_BYTES`, is left out. */
export type ReadAssets = (assets: InventoryAsset[]) => Promise<Map<string, Buffer>>;

interface Drawing {
  read: ReadAssets;
  listed: Map<string, InventoryAsset>;
  side: number;
}

/** Each read starts git once, so files are read some at a time. */
function* batches(assets: InventoryAsset[]): Generator<InventoryAsset[]> {
  let batch: InventoryAsset[] = [];
  let bytes = 0;
  for (const asset of assets) {
    bytes += asset.size ?? 0;
    if (batch.push(asset) < FILES_PER_READ && bytes < MAX_SOURCE_BYTES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

async function draw(
  asset: InventoryAsset,
  bytes: Buffer,
  { read, listed, side }: Drawing,
): Promise<{ url: string; work: number } | undefined> {
  const extension = extensionOf(asset.path);
  const type = WHOLE.get(extension);
  if (type)
    return bytes.length > MAX_WHOLE_BYTES
      ? undefined
      : { url: `data:${type};base64,${bytes.toString('base64')}`, work: 0 };
  let work = 0;
  // Only listed assets are drawn into a model, so a public page cannot show a texture that did not ship.
  const readBeside = async (uri: string) => {
    const beside = listed.get(posix.join(posix.dirname(asset.path), decodeURIComponent(uri)));
    const content = beside && (await read([beside])).get(beside.sha256);
    work += (content?.length ?? 0) * PIXELS_PER_MODEL_BYTE;
    return content;
  };
  try {
    const isModel = MODELS.has(extension);
    const picture = isModel ? await (await import('./model.js')).drawModel(bytes, readBeside) : decodePicture(bytes);
    if (!picture) return undefined;
    work += picture.width * picture.height + (isModel ? bytes.length * PIXELS_PER_MODEL_BYTE : 0);
    return { url: pictureUrl(shrink(picture, side)), work };
  } catch {
    // A file that cannot be drawn keeps its icon. Judging files is the gate's job.
    return undefined;
  }
}

/** Thumbnails up to the limits, first for the assets that need attention. */
export async function makeThumbnails(
  inventory: Inventory,
  read: ReadAssets,
): Promise<Pick<PageExtras, 'thumbnails' | 'thumbnailsOmitted'>> {
  const drawable = inventory.assets.filter(({ path, size = 0 }) => {
    const extension = extensionOf(path);
    // A whole file brings its metadata, so it stays out of a public page.
    if (WHOLE.has(extension)) return inventory.audience === 'internal' && size <= MAX_WHOLE_BYTES;
    return (DECODED.has(extension) || MODELS.has(extension)) && size <= MAX_SOURCE_BYTES;
  });
  drawable.sort((a, b) => Math.sign(b.findings.length) - Math.sign(a.findings.length));
  const listed = new Map(inventory.assets.map((asset) => [asset.path, asset]));
  const side = drawable.length > MAX_FULL_SIZE_THUMBNAILS ? THUMBNAIL_SIDE / 2 : THUMBNAIL_SIDE;
  const distinct = [...new Map(drawable.map((asset) => [asset.sha256, asset])).values()];
  const thumbnails: Record<string, string> = {};
  const spent = { files: 0, bytes: 0, pixels: 0 };
  for (const batch of batches(distinct.slice(0, MAX_THUMBNAILS))) {
    const contents = await read(batch);
    for (const asset of batch) {
      if (spent.bytes >= MAX_THUMBNAIL_BYTES || spent.pixels >= MAX_DECODED_PIXELS) {
        return { thumbnails, thumbnailsOmitted: distinct.length - spent.files };
      }
      spent.files += 1;
      const bytes = contents.get(asset.sha256);
      const drawn = bytes && (await draw(asset, bytes, { read, listed, side }));
      if (!drawn) continue;
      thumbnails[asset.sha256] = drawn.url;
      spent.bytes += drawn.url.length;
      spent.pixels += drawn.work;
    }
  }
  return { thumbnails, thumbnailsOmitted: distinct.length - spent.files };
}
