import { join } from 'node:path';
import type { ScannedFile } from '../policy/facts.js';
import type { Finding } from '../policy/finding.js';
import type { Input, Predicate } from '../records/record.js';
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
  /** Write the record beside the files. With a studio's kit, no repository is needed. */
  sidecar?: boolean;
}

export interface Signing {
  /** The signed files, by their names in the records. */
  files: string[];
  /** The new records, from the repository's root. They are committed with the files. */
  records: string[];
  /** The records that were written beside the files. They are sent with them. */
  sidecars?: string[];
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

/** What signing needs from its surroundings: a project, or a vendor's folder. */
export interface Workplace {
  cwd: string;
  registry: Registry;
  /** Where running exports and tool versions are noted. */
  cacheDir?: string;
  scan(paths: readonly string[]): Promise<ScannedFile[]>;
  asInputs(files: readonly ScannedFile[]): Input[];
  attest(signatory: Signatory, files: readonly ScannedFile[], fields: Fields<'asset'>): Promise<Signing>;
}

function inProject(project: Project, context: Context): Workplace {
  return {
    cwd: project.cwd,
    registry: project.trust.registry,
    cacheDir: join(project.repository.gitDir, 'madeby'),
    scan: (paths) => scanPaths(project, paths, context),
    asInputs: (files) => describeInputs(project, files),
    attest: (signatory, files, fields) => attestFiles(project, signatory, files, fields),
  };
}

export async function openWorkplace(options: Context & Pick<SignOptions, 'sidecar'>): Promise<Workplace> {
  if (options.sidecar) return (await import('./delivery/workplace.js')).openWithSidecars(options, inProject);
  try {
    return inProject(await openProject(options), options);
  } catch (error) {
    throw (await import('./delivery/workplace.js')).forgottenSidecar(options) ?? error;
  }
}

/** Signs files, and the assets in folders, as the caller's work. */
export async function sign(paths: readonly string[], options: SignOptions): Promise<Signing> {
  const place = await openWorkplace(options);
  const { registry } = place;
  const signer = await signerFor(options);
  const inputs = place.asInputs(await place.scan(options.inputs ?? []));
  const fields = describe(registry, options, options.origin ?? 'declared', inputs);
  const signatory = asSignatory(signer, registry, rolesToSign(fields, registry));
  return place.attest(signatory, await place.scan(paths), fields);
}
