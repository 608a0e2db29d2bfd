import type { IncomingMessage } from 'node:http';
import { Refusal } from './refusal';

const MEBIBYTE = 1024 * 1024;

/** Both before and after gzip. */
export const MAX_BODY_BYTES = 16 * MEBIBYTE;

const MAX_HELD_BYTES = 16 * MAX_BODY_BYTES;

export function tooLarge(): Refusal {
  return new Refusal(413, `The body is over the limit of ${MAX_BODY_BYTES / MEBIBYTE} MiB. Send smaller requests.`);
}

/** Reads request bodies, within a limit for each and a limit for all that are held at once. */
export class BodyReader {
  #heldBytes = 0;

  /** The body counts as held until `use` has settled. */
  async read(request: IncomingMessage, use: (body: Buffer) => Promise<void>): Promise<void> {
    if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
    // One growing buffer: a list of chunks would cost an object for each, however small the sender makes them.
    let buffer = Buffer.alloc(0);
    let length = 0;
    try {
      // The connection must outlive a refusal, or the sender would see a reset and not the reason.
      for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
        const needed = length + chunk.length;
        if (needed > buffer.length) buffer = this.#grow(buffer, needed);
        length += chunk.copy(buffer, length);
      }
      await use(buffer.subarray(0, length));
    } finally {
      this.#heldBytes -= buffer.length;
    }
  }

  #grow(buffer: Buffer, needed: number): Buffer<ArrayBuffer> {
    if (needed > MAX_BODY_BYTES) throw tooLarge();
    const size = Math.min(Math.max(needed, 2 * buffer.length), MAX_BODY_BYTES);
    if (this.#heldBytes + size - buffer.length > MAX_HELD_BYTES) {
      throw new Refusal(503, 'Too many requests are waiting. Try again shortly.');
    }
    this.#heldBytes += size - buffer.length;
    return Buffer.concat([buffer], size);
  }
}
