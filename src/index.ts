/**
 * madeby as a library: the functions that the command and the Action run.
 *
 * Whatever is exported here keeps working in every later release. A function that reaches a verdict returns it,
 * blocked or not. One that cannot finish, or is given bad input, throws a `MadebyError`.
 */
import { assess, type GateOptions } from './gate/check.js';
import type { Verdict } from './policy/finding.js';

export { type Signing, type SignOptions, sign } from './attest/sign.js';
export { MadebyError } from './errors.js';
export { type InspectedFile, inspectPaths as inspect } from './gate/inspect-paths.js';
export type { Finding, Verdict } from './policy/finding.js';
export { type ReleaseOptions, type ReleaseVerdict, release } from './release/release.js';
export { type VerifyOptions, verify } from './release/verify.js';
export { type ReportOptions, type WrittenReport, writeReport } from './report/site/write-report.js';

export type CheckOptions = Pick<GateOptions, 'cwd' | 'staged' | 'base' | 'head' | 'stage' | 'cache'>;

/** Runs the gate, as `madeby check` does. */
export async function check(options: CheckOptions = {}): Promise<Verdict> {
  return (await assess(options)).verdict;
}
