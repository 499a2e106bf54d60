// How to check a pack by hand. A line that starts with four spaces is a command, and holds no text of any user's.
import { COVER, SIGNATURES, SUMS } from './layout.js';
import { CERTIFICATE_AUTHORITIES, type LooseSignatures, TIMESTAMP_AUTHORITIES } from './signatures.js';

/** The digest of `file` is written in the file `within`. */
export interface Link {
  file: string;
  within: string;
}

type Step = [words: string, commands: string];

const intact: Step = [
  `Check that no file is damaged. ${SUMS} is not signed, so this alone proves no more.`,
  `sha256sum --check --quiet ${SUMS}`,
];

const keys: Step = [
  `Check the signatures made with keys. Each .txt file is exactly what was signed, and can be read
as it is. Then compare each key with one that you got from the studio some other way: by the digest
that this prints, or by its text, which is also in the studio's registry.yml. Until you have, you
know only that the pack agrees with itself.`,
  `for key in ${SIGNATURES}/*/key.pem; do
  for text in "\${key%/*}"/*.txt; do
    openssl pkeyutl -verify -rawin -pubin -inkey "$key" -in "$text" -sigfile "\${text%.txt}.sig"
  done
  echo "$key"
  openssl pkey -pubin -in "$key" -outform DER | sha256sum
done`,
];

const certificates: Step = [
  `Check the keyless signatures. Each certificate prints the identity that signed. Get the
authorities' certificates from the Sigstore instance, and compare. A certificate lasts minutes, and
openssl cannot check the log entry that shows it was used in time: madeby and cosign can.`,
  `for cert in ${SIGNATURES}/*/certificate.pem; do
  openssl verify -no_check_time -CAfile ${CERTIFICATE_AUTHORITIES} "$cert"
  openssl x509 -in "$cert" -noout -dates -ext subjectAltName
  for text in "\${cert%/*}"/*.txt; do
    openssl pkeyutl -verify -rawin -certin -inkey "$cert" -in "$text" -sigfile "\${text%.txt}.sig"
  done
done`,
];

const timestamps: Step = [
  `Check the timestamps. Each shows that a signature existed at the time that it prints. Get the
authority's certificates from the authority, and compare. They may have expired since.`,
  `authorities=${TIMESTAMP_AUTHORITIES}
for stamp in ${SIGNATURES}/*/*.tsr; do
  openssl ts -verify -no_check_time -CAfile $authorities -untrusted $authorities \\
    -in "$stamp" -data "\${stamp%.tsr}.sig"
  openssl ts -reply -text -in "$stamp"
done`,
];

const linked = (links: readonly Link[]): Step => [
  `Check that what was signed is about these files: the digest of the first file is written in the
second. Run "named" in the same way for any other original, or for a copy of your own.`,
  `named() {
  sum=$(sha256sum < "$1")
  while read -r line || [ -n "$line" ]; do
    case $line in *\\"\${sum%% *}\\"*) echo "$1 is named in $2"; return 0 ;; esac
  done < "$2"
  echo "$1 is NOT named in $2"; return 1
}
${links.map(({ file, within }) => `named ${file} \\\n  ${within}`).join('\n')}`.trimEnd(),
];

export function instructions({ files, keys: registered }: LooseSignatures, links: readonly Link[]): string {
  const steps = [
    intact,
    ...(registered.size > 0 ? [keys] : []),
    ...(files.has(CERTIFICATE_AUTHORITIES) ? [certificates] : []),
    ...(files.has(TIMESTAMP_AUTHORITIES) ? [timestamps] : []),
    linked(links),
  ];
  const text = steps.map(
    ([words, commands], index) => `${index + 1}. ${words}\n\n${commands.replace(/^/gm, '    ')}\n`,
  );
  return `Unpack the zip, and run these in a POSIX shell in the folder that holds ${COVER}. They take
OpenSSL 3.0 or later. Every command must succeed. They check signatures and digests, not the policy.

${text.join('\n')}`;
}
