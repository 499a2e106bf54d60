import { groupBy, type InventoryAsset, SIGNATURE_LIMIT, subjectOf } from '../../inventory.js';
import { type PageData, type PageExtras, unpackInventory } from '../page-data.js';
import { assetDetail } from './asset-detail.js';
import { assetList } from './asset-list.js';
import { attention } from './attention.js';
import { coverage } from './coverage.js';
import { element, fill, section } from './dom.js';
import { facetsOf } from './facets.js';
import { fileCheck } from './file-check.js';
import { icon } from './icons.js';
import { formatDate } from './parts.js';
import type { Report } from './report.js';
import { createSheet } from './sheet.js';
import { summary } from './summary.js';

async function readBlock<T>(id: string): Promise<T> {
  const { type, text } = document.getElementById(id) as HTMLScriptElement;
  if (type === 'application/json') return JSON.parse(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

const inventory = unpackInventory(await readBlock<PageData>('inventory'));
const facets = facetsOf(inventory.assets);
const sheet = createSheet(() => history.replaceState(null, '', location.pathname + location.search));
let byDigest: Map<string, InventoryAsset[]> | undefined;

const report: Report = {
  ...(await readBlock<PageExtras>('extras')),
  inventory,
  withDigest(sha256) {
    byDigest ??= groupBy(inventory.assets, (asset) => [asset.sha256]);
    return byDigest.get(sha256) ?? [];
  },
  openAsset(asset) {
    sheet.show(assetDetail(report, asset));
    history.replaceState(null, '', `#${new URLSearchParams({ asset: asset.path })}`);
  },
  listAssets: (facet, value) => list.show(facet, value),
};
const list = assetList(report, facets);

function openLinkedAsset(): void {
  const path = new URLSearchParams(location.hash.slice(1)).get('asset');
  const asset = inventory.assets.find((one) => one.path === path);
  if (asset) report.openAsset(asset);
}

const about = [
  subjectOf(inventory),
  inventory.release && inventory.commit && `commit ${inventory.commit.slice(0, 12)}`,
  formatDate(inventory.time),
];
const documents = report.documents.map(({ file, title }) =>
  element('li', {}, element('a', { href: file, download: file }, icon('download'), title)),
);
const listed = inventory.assets.length > 0;

document.title = `${inventory.title}: asset provenance`;
fill(
  document.body,
  element(
    'header',
    'masthead',
    element(
      'div',
      {},
      element(
        'p',
        'eyebrow',
        'Asset provenance',
        inventory.audience === 'internal' && element('span', 'tag', 'Internal'),
      ),
      element('h1', {}, inventory.title),
      element('p', 'quiet', about.filter(Boolean).join(' · ')),
    ),
    listed && fileCheck(report, sheet),
  ),
  element(
    'main',
    {},
    summary(report, facets),
    attention(report, facets),
    listed && [coverage(report, facets), list.node],
    section('documents', 'Documents', element('ul', 'documents', documents)),
  ),
  element(
    'footer',
    'quiet',
    element('p', {}, SIGNATURE_LIMIT),
    element('p', {}, 'madeby checked the signatures when it wrote this page. The page itself is not signed.'),
  ),
  sheet.node,
);
addEventListener('hashchange', openLinkedAsset);
addEventListener('keydown', (event) => {
  if (event.key !== '/' || sheet.node.open || event.target === list.search) return;
  event.preventDefault();
  list.search.focus();
});
openLinkedAsset();
