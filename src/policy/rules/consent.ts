import type { Consent } from '../facts.js';
import { distinct } from '../facts.js';
import { error } from '../finding.js';
import { type AssetCheck, expiringSoon } from './rule.js';

const FOR_EVER = '9999-12-31';

export function grantsInForce({ grants, withdrawal }: Consent, today: string): Consent['grants'] {
  return withdrawal ? [] : grants.filter(({ predicate }) => (predicate.until ?? FOR_EVER) >= today);
}

function lastDay(grants: Consent['grants']): string {
  return (
    grants
      .map(({ predicate }) => predicate.until ?? FOR_EVER)
      .sort()
      .at(-1) ?? ''
  );
}

export const consented: AssetCheck = ({ path, consents, rules, claim }, scene) =>
  consents.flatMap((consent) => {
    const { id, grants, withdrawal } = consent;
    if (withdrawal) {
      const message = `It relies on consent ${id}, which was withdrawn: ${withdrawal.predicate.reason}`;
      return [
        error(
          'consent-withdrawn',
          path,
          message,
          'Remove it, or replace it with work that does not use this performer.',
        ),
      ];
    }
    const fix = `Ask an approver who had no hand in it to run: madeby consent add ${id} --performer ID --form FILE --scope USE`;
    if (grants.length === 0)
      return [error('consent-missing', path, `It relies on consent ${id}, which has no valid record.`, fix)];
    const current = grantsInForce(consent, scene.today);
    if (current.length === 0) {
      return [
        error('consent-expired', path, `It relies on consent ${id}, which ran out after ${lastDay(grants)}.`, fix),
      ];
    }
    const uses = distinct([...rules.flatMap((rule) => rule.use ?? []), ...(claim?.record.predicate.uses ?? [])]);
    const uncovered = uses.filter((use) => !current.some(({ predicate }) => predicate.scopes.includes(use)));
    if (uncovered.length > 0)
      return [error('consent-missing', path, `Consent ${id} does not cover ${uncovered.join(', ')}.`, fix)];
    return expiringSoon(path, `Consent ${id}`, lastDay(current), fix, scene);
  });
