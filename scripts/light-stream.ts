// Stands in, inside SDK 1.x's transport alone, for the web stream and `Response` that carry each reply's events to its
// Node adapter. Making the real ones costs more than a small tool call. These have only what those two use.

type Read = { done: boolean; value?: Uint8Array };

interface Source {
  start(controller: { enqueue(chunk: Uint8Array): void; close(): void }): void;
  cancel(): void;
}

export class LightStream {
  private readonly chunks: Uint8Array[] = [];
  private ended = false;
  private waiting?: (read: Read) => void;
  private onClosed = () => {};
  readonly closed = new Promise<void>((resolve) => {
    this.onClosed = resolve;
  });

  constructor(private readonly source: Source) {
    source.start(this);
  }

  enqueue(chunk: Uint8Array): void {
    if (this.ended) throw new TypeError("The stream is closed.");
    this.chunks.push(chunk);
    this.deliver();
  }

  close(): void {
    this.ended = true;
    this.deliver();
  }

  getReader(): this {
    return this;
  }

  /** One at a time. */
  read(): Promise<Read> {
    return new Promise((resolve) => {
      this.waiting = resolve;
      this.deliver();
    });
  }

  async cancel(): Promise<void> {
    const wasOpen = !this.ended || this.chunks.length > 0;
    this.chunks.length = 0;
    this.close();
    if (wasOpen) this.source.cancel();
  }

  private deliver() {
    const { waiting } = this;
    if (waiting && (this.chunks.length || this.ended)) {
      this.waiting = undefined;
      const value = this.chunks.shift();
      waiting({ done: !value, value });
    }
    if (this.ended && !this.chunks.length) this.onClosed();
  }
}

export function LightResponse(body: LightStream | string | null, init: ResponseInit) {
  return body instanceof LightStream
    ? { body, status: init.status ?? 200, headers: init.headers }
    : new Response(body, init);
}
