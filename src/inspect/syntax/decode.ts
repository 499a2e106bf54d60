const SAMPLE_BYTES = 4096;

/** Writers disagree on UTF-16's byte order and often omit its mark, so the zero halves of Latin letters decide. */
function utf16Order(bytes: Buffer): 'big' | 'little' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  let big = 0;
  let little = 0;
  let end = Math.min(bytes.length, SAMPLE_BYTES);
  while (end > 0 && bytes[end - 1] === 0) end--;
  for (let at = 0; at < end && at + 1 < bytes.length; at += 2) {
    if (bytes[at] === 0 && bytes[at + 1] !== 0) big++;
    if (bytes[at] !== 0 && bytes[at + 1] === 0) little++;
  }
  if (Math.max(big, little) < Math.max(2, end / 8)) return undefined;
  return big > little ? 'big' : 'little';
}

export function decodeUtf16(bytes: Buffer, order = utf16Order(bytes)): string {
  const even = bytes.subarray(0, bytes.length & ~1);
  return (order === 'big' ? Buffer.from(even).swap16() : even).toString('utf16le');
}

/** Metadata as text, whatever it claims to be. Markers are ASCII, so a legacy code page loses nothing as UTF-8. */
export function decodeField(bytes: Buffer): string {
  const order = utf16Order(bytes);
  return order ? decodeUtf16(bytes, order) : bytes.toString('utf8');
}

/** Without the padding, terminators and byte-order marks around it. */
export function trimField(text: string): string {
  const isPadding = (code: number): boolean => code <= 0x20 || code === 0xfeff;
  let start = 0;
  let end = text.length;
  while (start < end && isPadding(text.charCodeAt(start))) start++;
  while (end > start && isPadding(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** The part before the first NUL byte and the part after it. */
export function splitAtNul(bytes: Buffer): [Buffer, Buffer] {
  const at = bytes.indexOf(0);
  return at < 0 ? [bytes, bytes.subarray(bytes.length)] : [bytes.subarray(0, at), bytes.subarray(at + 1)];
}

/** The content of a base64 `data:` URI. */
export function decodeDataUri(uri: string): Buffer | undefined {
  const header = /^\s{0,64}data:[^,]{0,200};base64,/i.exec(uri);
  return header ? Buffer.from(uri.slice(header[0].length), 'base64') : undefined;
}
