import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** A path inside the installed package. This module runs from `src/` or `dist/`, both one level below its root. */
export function installedPath(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export function engineVersion(): string {
  return (JSON.parse(readFileSync(installedPath('package.json'), 'utf8')) as { version: string }).version;
}
