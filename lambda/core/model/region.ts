interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

/** Lays out typed arrays one after another in a buffer. An array starts with whatever was there before. */
export class Region {
  private readonly buffer: ArrayBuffer;
  private offset: number;

  constructor(buffer: ArrayBuffer, offset = 0) {
    this.buffer = buffer;
    this.offset = offset;
  }

  take<T>(Type: ArrayType<T>, length: number): T {
    const array = new Type(this.buffer, this.offset, length);
    // Rounded up, so that an array of any type can follow.
    this.offset += 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8);
    return array;
  }

  /** The bytes not taken yet, for arrays that are never live together with those that take them here. */
  overlay(): Region {
    return new Region(this.buffer, this.offset);
  }
}
