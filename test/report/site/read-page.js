import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unpackInventory } from '../../../src/report/site/page-data.js';

/** The data inside the page of a small report. */
export function readPage(folder) {
  const html = readFileSync(join(folder, 'index.html'), 'utf8');
  const block = (id) => JSON.parse(new RegExp(`id="${id}">(.*?)</script>`, 's').exec(html)[1]);
  const inventory = unpackInventory(block('inventory'));
  return { ...inventory, ...block('extras'), asset: (path) => inventory.assets.find((asset) => asset.path === path) };
}
