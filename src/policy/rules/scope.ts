import { error } from '../finding.js';
import type { ClaimCheck } from './rule.js';

/** The path is where the file is now, so moving a file cannot carry it into a folder that its signer may not touch. */
export const inScope: ClaimCheck = ({ record: { by } }, { path }) => {
  if (by.inScope(path)) return [];
  const message = `${by.id} may vouch only for ${by.scopes?.join(', ') || 'no path'}.`;
  const fix = `Move the file, or ask an admin to run: madeby contributor add ${by.id} --scope PATTERN`;
  return [error('out-of-scope', path, message, fix)];
};
