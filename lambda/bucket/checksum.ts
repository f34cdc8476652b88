import { createHash } from "node:crypto";

/** A body's Content-MD5 header, without which a bucket with Object Lock refuses a write. */
export function contentMd5(body: Uint8Array[]): string {
  return digest("md5", body).toString("base64");
}

/** The hash by which a request's signature covers its body. */
export function contentSha256(body: Uint8Array[]): string {
  return digest("sha256", body).toString("hex");
}

function digest(algorithm: string, body: Uint8Array[]): Buffer {
  const hash = createHash(algorithm);
  for (const piece of body) hash.update(piece);
  return hash.digest();
}
