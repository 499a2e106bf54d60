export const NOTICE = '<!-- Made from the source by `npm run generate`. -->';

export const code = (text) => `\`${text}\``;

export function table(heads, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(heads), `|${heads.map(() => '---|').join('')}`, ...rows.map(line)].join('\n');
}

export const page = (...blocks) => `${blocks.flat().filter(Boolean).join('\n\n')}\n`;
