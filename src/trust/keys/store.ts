import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { MadebyError } from '../../errors.js';
import { writeFileAtomic } from '../../write-file.js';
import { type PublicKey, publicKeyOf, publicKeyPem } from './public-key.js';

export function defaultKeyFile(env: NodeJS.ProcessEnv): string {
  return (
    env.MADEBY_KEY ||
    join(env.XDG_CONFIG_HOME || env.APPDATA || join(env.HOME || homedir(), '.config'), 'madeby', 'key')
  );
}

export async function generateKey(file: string, _options: { passphrase?: string } = {}): Promise<PublicKey> {
  if (existsSync(file)) throw new MadebyError('usage', 'already exists.', { file, fix: 'Choose another file.' });
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = publicKeyOf(privateKey);
  writeFileAtomic(file, privateKey.export({ type: 'pkcs8', format: 'pem' }), { mode: 0o600 });
  writeFileAtomic(`${file}.pub`, publicKeyPem(key));
  return key;
}

export async function readPublicHalf(env: NodeJS.ProcessEnv): Promise<PublicKey | undefined> {
  const file = defaultKeyFile(env);
  if (!env.MADEBY_PRIVATE_KEY && !existsSync(file)) return undefined;
  return publicKeyOf(createPrivateKey(env.MADEBY_PRIVATE_KEY || readFileSync(file)));
}
