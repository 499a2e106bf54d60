import { error, type Finding } from '../policy/finding.js';
import { REGISTRY } from '../trust/registry.js';
import { isActive } from '../trust/standing.js';
import type { Trust } from './trust.js';

export function judgeAuthor(login: string | undefined, { policy, registry }: Trust, today: string): Finding[] {
  if (login === undefined || !policy.requireRegisteredAuthor) return [];
  const contributors = [...registry.contributors.values()];
  if (contributors.some((entry) => entry.github?.toLowerCase() === login.toLowerCase() && isActive(entry, today)))
    return [];
  const message = `The pull request's author, ${login}, is not a contributor in good standing.`;
  return [
    error(
      'unregistered-author',
      REGISTRY,
      message,
      'Ask an admin to run: madeby contributor add ID --github LOGIN --role artist',
    ),
  ];
}
