// What the construct, the function and the command line agree on: keys and metadata.

export interface Prefixes {
  readonly input: string;
  readonly output: string;
  readonly errors: string;
}

export const DEFAULT_PREFIXES: Prefixes = { input: "input/", output: "output/", errors: "errors/" };

const MAX_KEY_BYTES = 1024;

/** The keys of one file. */
export interface Keys {
  readonly input: string;
  readonly output: string;
  readonly report: string;
}

/** A name may hold `..` and `//`, so keys are joined as plain strings. */
export function keysFor(name: string, prefixes: Prefixes): Keys {
  return { input: prefixes.input + name, output: prefixes.output + name, report: `${prefixes.errors}${name}.json` };
}

/** What the console makes for a folder. */
export function isFolder(key: string, size?: number): boolean {
  return key.endsWith("/") && size === 0;
}

/** S3 form-encodes the keys in its events and listings. */
export function encodeKey(key: string): string {
  return encodeURIComponent(key).replaceAll("%2F", "/").replaceAll("%20", "+");
}

export function decodeKey(encoded: string): string {
  // Unlike decodeURIComponent, this never throws.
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
  requireSafe(prefixes);
  return prefixes;
}

/** Takes prefixes by their role. */
export function requireSafe(prefixes: Record<string, string>): void {
  const entries = Object.entries(prefixes);
  for (const [role, prefix] of entries) {
    // S3 wants other characters URL-encoded in a notification filter, and IAM reads some as wildcards.
    if (!/^([\w.-]+\/)+$/.test(prefix)) {
      throw new Error(
        `the ${role} prefix must be letters, digits, "_", "-", "." and "/", and end in "/", found ${JSON.stringify(prefix)}`,
      );
    }
    const clash = entries.find(([other, inner]) => other !== role && inner.startsWith(prefix));
    if (clash) {
      throw new Error(
        `the ${role} prefix "${prefix}" and the ${clash[0]} prefix "${clash[1]}" overlap, so results could loop back as inputs or overwrite each other`,
      );
    }
  }
}

/** Which upload an object is, or is the result of. */
export interface Stamp {
  /** The input's ETag, without quotes. */
  readonly etag: string;
  /** Set by the uploader, to tell apart uploads of the same bytes. */
  readonly uploadId?: string;
}

export const UPLOAD_ID = "upload-id";
const INPUT_ETAG = "input-etag";

interface ObjectHeaders {
  readonly ETag?: string;
  readonly Metadata?: Record<string, string>;
}

export function stampOfInput({ ETag = "", Metadata }: ObjectHeaders): Stamp {
  // Anything but short, plain ASCII could break the signature of the request that copies it.
  return { etag: ETag.replaceAll('"', ""), uploadId: Metadata?.[UPLOAD_ID]?.match(/^[\w-]{1,64}$/)?.[0] };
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
