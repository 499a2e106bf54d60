import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fulcioHandler, initializeCA, initializeCTLog } from '@sigstore/mock/dist/fulcio/index.js';
import { initializeTLog, rekorHandler } from '@sigstore/mock/dist/rekor/index.js';
import { canonicalize } from '@tufjs/canonical-json';
import { scratch } from './needs.js';
import { serve } from './serve.js';

export const ISSUER = 'https://issuer.example';
export const WORKFLOW = 'https://git.example/studio/game/.github/workflows/release.yml@refs/heads/main';

const sha256 = (data) => createHash('sha256').update(data).digest();
const newKeys = () => generateKeyPairSync('ec', { namedCurve: 'P-256' });

/** An OIDC token that the stand-in Fulcio accepts. It makes `sub` the certificate's subject. */
export function identityToken({ issuer = ISSUER, subject = WORKFLOW } = {}) {
  const parts = [{ alg: 'none' }, { iss: issuer, sub: subject, aud: 'sigstore' }, 'unsigned'];
  return parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
}

/** Rekor stores hashes in place of the envelope that it is sent, and the mock leaves that step out. */
function asRekorStoresIt(body) {
  const { spec, ...entry } = JSON.parse(body);
  const { envelope, verifiers } = spec.proposedContent;
  const { payload, signatures } = JSON.parse(envelope);
  const hash = (data) => ({ algorithm: 'sha256', value: sha256(data).toString('hex') });
  return JSON.stringify({
    ...entry,
    spec: {
      envelopeHash: hash(envelope),
      payloadHash: hash(Buffer.from(payload, 'base64')),
      signatures: [{ signature: signatures[0].sig, verifier: verifiers[0] }],
    },
  });
}

function describeLog(baseUrl, { publicKey }, validFor) {
  const der = publicKey.export({ format: 'der', type: 'spki' });
  return {
    baseUrl,
    hashAlgorithm: 'SHA2_256',
    publicKey: { rawBytes: der.toString('base64'), keyDetails: 'PKIX_ECDSA_P256_SHA_256', validFor },
    logId: { keyId: sha256(der).toString('base64') },
  };
}

/**
 * Fulcio and Rekor from @sigstore/mock, and a runner's token service, on loopback. Gives `fulcioUrl`, `rekorUrl`,
 * the `trustedRoot` text, the `env` of a job with `id-token: write`, and the `identity` that the job gets, which
 * a test may change. `requests` and `fail` are those of `serve`, with the paths /fulcio, /rekor and /token.
 */
export async function startSigstore({ issuer = ISSUER, subject = WORKFLOW, certificateLog = true } = {}) {
  const identity = { issuer, subject };
  const routes = new Map();
  const server = await serve(async ({ url, headers }, body) => {
    if (url === '/token?api-version=2.0&audience=sigstore' && headers.authorization === 'Bearer runner-secret') {
      return { body: JSON.stringify({ value: identityToken(identity) }) };
    }
    const { statusCode = 404, response, contentType } = (await routes.get(url)?.(body.toString())) ?? {};
    return { status: statusCode, type: contentType, body: response };
  });
  const [fulcioUrl, rekorUrl] = [`${server.url}/fulcio`, `${server.url}/rekor`];
  const [caKeys, ctKeys, logKeys] = [newKeys(), newKeys(), newKeys()];
  // Certificates count in whole seconds, and the clock may tick between two services.
  const validFor = { start: new Date(Date.now() - 60_000).toISOString() };
  const ca = await initializeCA(caKeys, certificateLog ? await initializeCTLog(ctKeys) : undefined);
  const fulcio = fulcioHandler(ca);
  const rekor = rekorHandler(await initializeTLog(rekorUrl, logKeys));
  routes.set(`/fulcio${fulcio.path}`, fulcio.fn).set(`/rekor${rekor.path}`, (body) => rekor.fn(asRekorStoresIt(body)));

  const certificates = [{ rawBytes: Buffer.from(ca.rootCertificate).toString('base64') }];
  const trustedRoot = JSON.stringify({
    mediaType: 'application/vnd.dev.sigstore.trustedroot+json;version=0.1',
    certificateAuthorities: [{ uri: fulcioUrl, certChain: { certificates }, validFor }],
    tlogs: [describeLog(rekorUrl, logKeys, validFor)],
    ctlogs: certificateLog ? [describeLog(`${server.url}/ct`, ctKeys, validFor)] : [],
  });
  const env = {
    ACTIONS_ID_TOKEN_REQUEST_URL: `${server.url}/token?api-version=2.0`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'runner-secret',
  };
  return { ...server, fulcioUrl, rekorUrl, trustedRoot, env, identity };
}

/**
 * A TUF repository on loopback that publishes `trustedRoot`. Gives its `mirror` URL, the path of its first root
 * as `tufRoot`, and the `files` that it serves, by path.
 */
export async function startTuf(trustedRoot, { expires = '2999-01-01T00:00:00Z' } = {}) {
  const { publicKey, privateKey } = newKeys();
  const metadata = (type, fields) => {
    const signed = { _type: type, spec_version: '1.0.0', version: 1, expires, ...fields };
    const sig = sign('sha256', Buffer.from(canonicalize(signed)), privateKey).toString('hex');
    return JSON.stringify({ signed, signatures: [{ keyid: 'only', sig }] });
  };
  const keyval = { public: publicKey.export({ format: 'pem', type: 'spki' }) };
  const role = { keyids: ['only'], threshold: 1 };
  const root = metadata('root', {
    consistent_snapshot: false,
    keys: { only: { keytype: 'ecdsa', scheme: 'ecdsa-sha2-nistp256', keyval } },
    roles: { root: role, timestamp: role, snapshot: role, targets: role },
  });
  const tufRoot = join(scratch(), 'root.json');
  writeFileSync(tufRoot, root);
  const target = { length: Buffer.byteLength(trustedRoot), hashes: { sha256: sha256(trustedRoot).toString('hex') } };
  const files = {
    '/timestamp.json': metadata('timestamp', { meta: { 'snapshot.json': { version: 1 } } }),
    '/snapshot.json': metadata('snapshot', { meta: { 'targets.json': { version: 1 } } }),
    '/targets.json': metadata('targets', { targets: { 'trusted_root.json': target } }),
    '/targets/trusted_root.json': trustedRoot,
  };
  const server = await serve(({ url }) => (url in files ? { body: files[url] } : { status: 404 }));
  return { ...server, mirror: server.url, tufRoot, files };
}
