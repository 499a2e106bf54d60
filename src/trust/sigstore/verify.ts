import { bundleFromJSON } from '@sigstore/bundle';
import { crypto } from '@sigstore/core';
import { toSignedEntity, Verifier } from '@sigstore/verify';
import { errorMessage } from '../../errors.js';
import type { PublicKey } from '../keys/public-key.js';
import type { Principal } from '../signer.js';

export type Verification =
  | { ok: true; principal: Principal; trustedTime?: Date }
  | { ok: false; reason: 'unknown-key' | 'invalid'; detail: string };

export interface VerifierOptions {
  keys: ReadonlyMap<string, PublicKey>;
  trustedRoot?: { text: string; file: string };
}

export type BundleVerifier = (bundleJson: unknown, artifact?: Buffer) => Verification;

export function createVerifier({ keys }: VerifierOptions): BundleVerifier {
  return (bundleJson, artifact) => {
    try {
      const entity = toSignedEntity(bundleFromJSON(bundleJson), artifact);
      if (entity.key.$case !== 'public-key') throw new Error('no trusted root is pinned');
      const { hint } = entity.key;
      const key = keys.get(hint);
      if (!key) return { ok: false, reason: 'unknown-key', detail: `the key ${hint} is not registered` };
      const publicKey = () => ({ publicKey: crypto.createPublicKey(key.spki), validFor: () => true });
      const trust = { certificateAuthorities: [], timestampAuthorities: [], tlogs: [], ctlogs: [], publicKey };
      new Verifier(trust, { tlogThreshold: 0, timestampThreshold: 0 }).verify(entity);
      return { ok: true, principal: { kind: 'key', hint } };
    } catch (error) {
      return { ok: false, reason: 'invalid', detail: errorMessage(error) };
    }
  };
}
