// Writes the schemas and reference pages that follow from the source. With --check, fails if one is out of date.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { commandsPage } from './generated/commands.js';
import { findingsPage } from './generated/findings.js';
import { schemaFiles } from './generated/schemas.js';
import { root } from './import-source.js';

const files = { ...(await schemaFiles()), ...(await commandsPage()), ...(await findingsPage()) };
for (const [path, text] of Object.entries(files)) {
  const file = join(root, path);
  if (existsSync(file) && readFileSync(file, 'utf8') === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${path} is out of date. Run: npm run generate`);
    process.exitCode = 1;
  } else {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    console.log(`Wrote ${path}`);
  }
}
