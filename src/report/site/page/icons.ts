const SVG = 'http://www.w3.org/2000/svg';

const PATHS = {
  clear: 'M5 12.5l4.5 4.5L19 7.5',
  blocked: 'M7 7l10 10M17 7L7 17',
  warning: 'M12 6v8M12 18v.01',
  waived: 'M12 7v5l3 2M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0',
  image: 'M4 5h16v14H4zM4 16l5-5 4 4 2-2 5 5M15.5 9v.01',
  model: 'M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9',
  video: 'M4 5h16v14H4zM10 9l5 3-5 3z',
  audio: 'M4 11v2M8 8v8M12 4v16M16 7v10M20 10.5v3',
  font: 'M5 19l7-15 7 15M8 14h8',
  other: 'M6 3h8l4 4v14H6zM14 3v4h4',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  search: 'M17 10.5a6.5 6.5 0 1 1-13 0 6.5 6.5 0 0 1 13 0M15.5 15.5L20 20',
};

export function icon(name: keyof typeof PATHS): SVGElement {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('class', 'icon');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(SVG, 'path')).setAttribute('d', PATHS[name]);
  return svg;
}
