import type { ScannedFile } from '../policy/facts.js';
import type { Finding } from '../policy/finding.js';
import type { Predicate } from '../records/record.js';
import type { Origin, Role } from '../records/vocabulary.js';
import type { Registry } from '../trust/registry.js';
import { rolesFor } from '../trust/standing.js';
import { type Declaration, describe, describeInputs } from './declaration.js';
import { scanPaths, subjectsOf } from './files.js';
import { forecast } from './forecast.js';
import { type Context, nameInRecord, openProject, type Project } from './project.js';
import { asSignatory, type Fields, type Signatory, signerFor, signRecords, storeRecords } from './signatory.js';

export interface SignOptions extends Context, Declaration {
  /** The files, or folders of them, that these were made from. */
  inputs?: string[];
  /** Default: declared. */
  origin?: Exclude<Origin, 'adopted'>;
}

export interface Signing {
  /** The signed files, by their names in the records. */
  files: string[];
  /** The new records, from the repository's root. They are committed with the files. */
  records: string[];
  /** What the gate will say of the files. */
  findings: Finding[];
}

export function rolesToSign(fields: Fields<'asset'>, registry: Registry): Role[] {
  return rolesFor({ kind: 'asset', predicate: fields as Predicate<'asset'> }, registry);
}

export async function attestFiles(
  project: Project,
  signatory: Signatory,
  files: readonly ScannedFile[],
  fields: Fields<'asset'>,
): Promise<Signing> {
  const records = storeRecords(
    project.repository,
    await signRecords(signatory, 'asset', subjectsOf(project, files), fields),
  );
  return {
    files: files.map(({ path }) => nameInRecord(project, path)),
    records,
    findings: await forecast(project, files, records),
  };
}

/** Signs files, and the assets in folders, as the caller's work. */
export async function sign(paths: readonly string[], options: SignOptions): Promise<Signing> {
  const project = await openProject(options);
  const { registry } = project.trust;
  const signer = await signerFor(options);
  const inputs = describeInputs(project, await scanPaths(project, options.inputs ?? [], options));
  const fields = describe(registry, options, options.origin ?? 'declared', inputs);
  const signatory = asSignatory(signer, registry, rolesToSign(fields, registry));
  return attestFiles(project, signatory, await scanPaths(project, paths, options), fields);
}
