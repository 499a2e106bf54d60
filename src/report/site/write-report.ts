import { basename, resolve } from 'node:path';
import { assess, type GateOptions } from '../../gate/check.js';
import { type Totals, totalsOf } from '../inventory.js';
import { takeInventory } from './take-inventory.js';

export interface ReportOptions extends Pick<GateOptions, 'cwd' | 'head' | 'now' | 'fetchLfs' | 'onProgress'> {
  /** The folder to write into. */
  out: string;
  /** The project's name for readers. Default: the name of the repository's folder. */
  title?: string;
}

export interface WrittenReport {
  /** The folder, as an absolute path. */
  out: string;
  /** The names of the files in it, the page first. */
  files: string[];
  totals: Totals;
}

/** Judges every asset as a release would, and writes the page and its documents whatever the verdict. */
export async function writeReport({ out, title, now = new Date(), ...gate }: ReportOptions): Promise<WrittenReport> {
  const folder = resolve(gate.cwd ?? '.', out);
  const assessment = await assess({ ...gate, now, stage: 'release' });
  const inventory = takeInventory(assessment, title || basename(assessment.target.repository.root), now);
  // The image decoders would slow the start of every program that imports the library.
  const [{ writeSite }, { assetReader }] = await Promise.all([import('./write-site.js'), import('./read-assets.js')]);
  const files = await writeSite(inventory, folder, await assetReader(assessment.target.head, inventory.assets));
  return { out: folder, files, totals: totalsOf(inventory) };
}
