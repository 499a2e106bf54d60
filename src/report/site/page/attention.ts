import { plural } from '../../../text.js';
import { blocks, groupBy, type InventoryFinding, type Standing, standing } from '../../inventory.js';
import { button, type Child, element, growingList, section } from './dom.js';
import type { Facets } from './facets.js';
import { icon } from './icons.js';
import { classLabel, formatDate, STANDING_LABELS } from './parts.js';
import type { Report } from './report.js';

interface Item {
  level: Standing;
  title: Child;
  detail: Child;
  show?: () => void;
}

const ORDER: Standing[] = ['blocked', 'warning', 'waived'];
const DAY = 86_400_000;

export function waiverText({ until, by, reason }: NonNullable<InventoryFinding['waiver']>): string {
  return `Waived until ${formatDate(until)}${by ? ` by ${by}` : ''}${reason ? `: ${reason}` : '.'}`;
}

function assetFindings(report: Report, facets: Facets): Item[] {
  return [...facets.Finding].flatMap(([code, assets]) => {
    const cases = assets.map((asset) => ({
      asset,
      findings: asset.findings.filter((finding) => finding.code === code),
    }));
    return [...groupBy(cases, (one) => [standing(one)])].flatMap(([level, group]) => {
      const [finding] = group[0]?.findings ?? [];
      const asset = group[0]?.asset;
      if (!asset || !finding) return [];
      const others = group.length > 1 ? ` and ${plural(group.length - 1, 'other')}` : '';
      return {
        level: level as Standing,
        title: [element('bdi', {}, asset.path), others, ' ', element('code', {}, code)],
        detail: finding.waiver ? waiverText(finding.waiver) : finding.message,
        show: () => (group.length > 1 ? report.listAssets('Finding', code) : report.openAsset(asset)),
      };
    });
  });
}

function otherFindings({ inventory }: Report): Item[] {
  return inventory.findings.map((finding) => ({
    level: blocks(finding) ? 'blocked' : 'warning',
    title: [finding.path && element('bdi', {}, finding.path), ' ', element('code', {}, finding.code)],
    detail: [finding.message, ' ', finding.fix],
  }));
}

function expiries(report: Report): Item[] {
  const { assets, expiries, time } = report.inventory;
  return expiries.map(({ what, until, path }) => {
    const days = Math.round((Date.parse(until.slice(0, 10)) - Date.parse(time.slice(0, 10))) / DAY);
    const when = days > 0 ? `${plural(days, 'day')} after this report` : 'by the day of this report';
    const open = () => assets.filter((asset) => asset.path === path).forEach(report.openAsset);
    return {
      level: 'waived',
      title: [what, path && [' · ', element('bdi', {}, path)]],
      detail: `Ends on ${formatDate(until)}, ${when}.`,
      show: path ? open : undefined,
    };
  });
}

function legacy(report: Report, facets: Facets): Item[] {
  const label = classLabel({ class: 'C' });
  const count = facets.Class.get(label)?.length;
  if (!count) return [];
  const detail = 'Adopted with no evidence of origin, or made from an asset that was.';
  return [
    { level: 'warning', title: plural(count, 'legacy asset'), detail, show: () => report.listAssets('Class', label) },
  ];
}

function row({ level, title, detail, show }: Item): HTMLElement {
  const content = [
    element('span', { class: `seal ${level}`, role: 'img', 'aria-label': STANDING_LABELS[level] }, icon(level)),
    element('span', 'words', element('strong', {}, title), element('span', 'quiet', detail)),
  ];
  return show ? button('item', show, content, element('span', 'link', 'Show')) : element('div', 'item', content);
}

export function attention(report: Report, facets: Facets): Child {
  const items = [
    ...otherFindings(report),
    ...assetFindings(report, facets),
    ...legacy(report, facets),
    ...expiries(report),
  ];
  items.sort((a, b) => ORDER.indexOf(a.level) - ORDER.indexOf(b.level));
  return items.length > 0 && section('attention', 'Needs attention', growingList('card rows', items, 6, row));
}
