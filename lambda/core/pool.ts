/** Lends out objects that are costly to make. An idle one is held weakly, so the collector may take it back. */
export class Pool<T extends object> {
  private readonly create: () => T;
  private readonly idle: WeakRef<T>[] = [];

  constructor(create: () => T) {
    this.create = create;
  }

  take(): T {
    let item: T | undefined;
    while (!item && this.idle.length > 0) item = this.idle.pop()?.deref();
    return item ?? this.create();
  }

  giveBack(item: T): void {
    this.idle.push(new WeakRef(item));
  }
}
