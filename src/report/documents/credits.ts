import { compareText, plural } from '../../text.js';
import { groupBy, type Inventory, type InventoryAsset, subjectOf } from '../inventory.js';
import { markdownText } from './markdown-text.js';

function sorted<T>(groups: Map<string, T>): [string, T][] {
  return [...groups].sort(([a], [b]) => compareText(a, b));
}

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? [`## ${title}`, '', ...lines, ''] : [];
}

function counted(assets: InventoryAsset[], keysOf: (asset: InventoryAsset) => string[]): string[] {
  return sorted(groupBy(assets, keysOf)).map(
    ([name, all]) => `- ${markdownText(name)} (${plural(all.length, 'asset')})`,
  );
}

function attribution({ provenance: { credit, source, licenses } }: InventoryAsset): string[] {
  if (!credit && !source && licenses.length === 0) return [];
  const parts = [
    credit ? `**${markdownText(credit)}**` : 'No credit line recorded',
    licenses.length > 0 ? `Licence: ${licenses.map(markdownText).join(' and ')}` : 'No licence recorded',
    ...(source ? [`Source: ${markdownText(source)}`] : []),
  ];
  return [parts.join(' · ')];
}

export function credits(inventory: Inventory): string {
  const { assets } = inventory;
  const works = sorted(groupBy(assets, attribution)).flatMap(([line, all]) => [
    `- ${line}`,
    ...all.map(({ path }) => `  - ${markdownText(path)}`),
  ]);
  // Whoever adopted an old file, or signed for a third party's, did not make it.
  const makers = counted(assets, ({ provenance }) =>
    provenance.class === 'C' || provenance.source ? [] : provenance.contributors,
  );
  const unknown = assets.filter(({ provenance: p }) => !p.credit && (p.class === undefined || p.class === 'C')).length;
  const unlisted = inventory.unlisted.reduce((sum, { count }) => sum + count, 0);
  return [
    `# Credits for ${markdownText(inventory.project)}`,
    '',
    `${markdownText(subjectOf(inventory))}.`,
    '',
    ...section('Contributors', makers),
    ...section('Licensed and credited work', works),
    ...section(
      'Tools',
      counted(assets, ({ provenance }) => provenance.tools),
    ),
    ...section('Not covered', [
      ...(unknown > 0 ? [`- ${plural(unknown, 'asset')} with no recorded author.`] : []),
      ...(unlisted > 0 ? [`- ${plural(unlisted, 'source asset')} that this public report does not list.`] : []),
    ]),
  ].join('\n');
}
