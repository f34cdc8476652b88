// What the construct, the function and the command line agree on: keys and metadata.

export interface Prefixes {
  readonly input: string;
  readonly output: string;
  readonly errors: string;
}

export const DEFAULT_PREFIXES: Prefixes = { input: "input/", output: "output/", errors: "errors/" };

const MAX_KEY_BYTES = 1024;

/** The keys of one file's input, and of its two possible results. */
export interface Keys {
  readonly input: string;
  readonly output: string;
  readonly report: string;
}

/** Joins plain strings, since `path.join` would change a name that has `..` or `//` in it. */
export function keysFor(name: string, prefixes: Prefixes): Keys {
  return { input: prefixes.input + name, output: prefixes.output + name, report: `${prefixes.errors}${name}.json` };
}

/** Whether an object is the empty one that the S3 console creates for a folder. */
export function isFolder(key: string, size?: number): boolean {
  return key.endsWith("/") && size === 0;
}

/** S3 form-encodes the keys in its events and listings. */
export function encodeKey(key: string): string {
  return encodeURIComponent(key).replaceAll("%2F", "/").replaceAll("%20", "+");
}

export function decodeKey(encoded: string): string {
  // URLSearchParams turns "+" into a space, and unlike decodeURIComponent it never throws.
  return new URLSearchParams(`key=${encoded.replaceAll("&", "%26")}`).get("key") ?? "";
}

export function keyFits(key: string): boolean {
  return Buffer.byteLength(key) <= MAX_KEY_BYTES;
}

export function describeLongKey(key: string): string {
  return `the key would be too long (${Buffer.byteLength(key)} bytes, where S3 allows ${MAX_KEY_BYTES}): use a shorter name`;
}

/** Fills in the defaults, and throws unless the prefixes are safe to use together. */
export function resolvePrefixes(given: Partial<Prefixes>): Prefixes {
  const prefixes = {
    input: given.input ?? DEFAULT_PREFIXES.input,
    output: given.output ?? DEFAULT_PREFIXES.output,
    errors: given.errors ?? DEFAULT_PREFIXES.errors,
  };
  requireSafePrefixes(prefixes);
  return prefixes;
}

/** Whether a key could lie under both prefixes. */
export function prefixesOverlap(a: string, b: string): boolean {
  return a.startsWith(b) || b.startsWith(a);
}

/** Throws if a prefix is malformed, or begins with another. They come by role, as in `{ input: "input/" }`. */
export function requireSafePrefixes(prefixes: Record<string, string>): void {
  const entries = Object.entries(prefixes);
  for (const [role, prefix] of entries) {
    // S3 wants other characters URL-encoded in a notification filter, and IAM reads some as wildcards.
    if (!/^([\w.-]+\/)+$/.test(prefix)) {
      throw new Error(
        `the ${role} prefix must be letters, digits, "_", "-", "." and "/", and end in "/", found ${JSON.stringify(prefix)}`,
      );
    }
  }
  for (const [role, prefix] of entries) {
    for (const [otherRole, otherPrefix] of entries) {
      if (otherRole === role || !prefixesOverlap(prefix, otherPrefix)) continue;
      throw new Error(
        `the ${role} prefix "${prefix}" and the ${otherRole} prefix "${otherPrefix}" overlap, so results could loop back as inputs or overwrite each other`,
      );
    }
  }
}

/** Identifies one upload of an input. A result carries a copy in its metadata, to say which upload it was made from. */
export interface Stamp {
  /** The input's ETag, without quotes. */
  readonly etag: string;
  /** Set by the uploader, to tell apart uploads of the same bytes. */
  readonly uploadId?: string;
}

// The names of a stamp's parts in an object's user metadata.
export const UPLOAD_ID = "upload-id";
const INPUT_ETAG = "input-etag";

/** Any other upload id is ignored, since copying it into a result's metadata could break the request's signature. */
const SAFE_UPLOAD_ID = /^[\w-]{1,64}$/;

interface ObjectHeaders {
  readonly ETag?: string;
  readonly Metadata?: Record<string, string>;
}

export function stampOfInput({ ETag = "", Metadata }: ObjectHeaders): Stamp {
  const uploadId = Metadata?.[UPLOAD_ID] ?? "";
  return { etag: ETag.replaceAll('"', ""), uploadId: SAFE_UPLOAD_ID.test(uploadId) ? uploadId : undefined };
}

/** Whether an object has a result's metadata, and so was written by the function. */
export function isResult({ Metadata }: ObjectHeaders): boolean {
  return Boolean(Metadata?.[INPUT_ETAG]);
}

export function stampOfResult({ Metadata }: ObjectHeaders): Stamp {
  return { etag: Metadata?.[INPUT_ETAG] ?? "", uploadId: Metadata?.[UPLOAD_ID] };
}

export function resultMetadata({ etag, uploadId }: Stamp): Record<string, string> {
  return { [INPUT_ETAG]: etag, ...(uploadId && { [UPLOAD_ID]: uploadId }) };
}

export function sameStamp(a: Stamp, b: Stamp): boolean {
  return a.etag === b.etag && a.uploadId === b.uploadId;
}
