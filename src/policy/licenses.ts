import parse from 'spdx-expression-parse';
import satisfies from 'spdx-satisfies';

/** SPDX's word for a licence that is not known. No allow list can hold it. */
export const NO_ASSERTION = 'NOASSERTION';

export function isLicenseExpression(expression: string): boolean {
  try {
    parse(expression);
    return true;
  } catch {
    return false;
  }
}

/** An allow list holds single licences, each perhaps with an exception. */
export function isSingleLicense(expression: string): boolean {
  return isLicenseExpression(expression) && 'license' in parse(expression);
}

/** An expression that cannot be read is not allowed. */
export function isAllowedLicense(expression: string, allowed: string[]): boolean {
  try {
    return satisfies(expression, allowed);
  } catch {
    return false;
  }
}
