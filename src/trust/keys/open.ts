import { createPrivateKey, sign } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { bundleToJSON, toDSSEBundle } from '@sigstore/bundle';
import { dsse } from '@sigstore/core';
import { MadebyError } from '../../errors.js';
import type { Signer } from '../signer.js';
import { publicKeyOf } from './public-key.js';
import { defaultKeyFile } from './store.js';

export interface SignerOptions {
  env: NodeJS.ProcessEnv;
  askPassphrase?: (file: string) => Promise<string>;
  timestampUrl?: string;
  keyless?: { fulcioUrl?: string; rekorUrl?: string; identityToken?: string };
}

export async function openSigner({ env }: SignerOptions): Promise<Signer> {
  const file = defaultKeyFile(env);
  if (!env.MADEBY_PRIVATE_KEY && !existsSync(file)) {
    throw new MadebyError('usage', 'there is no signing key here.', { file, fix: 'Run `madeby keygen`.' });
  }
  const key = createPrivateKey(env.MADEBY_PRIVATE_KEY || readFileSync(file));
  const { hint } = publicKeyOf(key);
  return {
    principal: { kind: 'key', hint },
    async sign(statement) {
      const artifact = Buffer.from(statement);
      const artifactType = 'application/vnd.in-toto+json';
      const signature = sign(
        key.asymmetricKeyType === 'ec' ? 'sha256' : null,
        dsse.preAuthEncoding(artifactType, artifact),
        key,
      );
      const bundle = toDSSEBundle({ artifact, artifactType, signature });
      bundle.verificationMaterial.content = { $case: 'publicKey', publicKey: { hint } };
      return `${JSON.stringify(bundleToJSON(bundle))}\n`;
    },
  };
}
