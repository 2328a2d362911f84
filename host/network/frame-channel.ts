import type { Connection, Libp2p, Stream } from "@libp2p/interface";
import { LengthPrefixedDecoder } from "@libp2p/utils";
import { FrameWriter } from "./frame-writer.js";

/** A one-way protocol of length-prefixed frames. */
export interface FrameProtocol<Message> {
  readonly id: string;
  readonly maxFrameBytes: number;
  encode(message: Message): Uint8Array;
  /** Throws on anything but a message. */
  decode(frame: Uint8Array): Message;
}

export interface FrameListener<Message> {
  onMessage(message: Message, connection: Connection): void;
  /** A peer sent what is no message, and its stream was reset. */
  onGarbage?(error: Error, connection: Connection): void;
}

/** js-client opens a stream for each particle, so it may have many at once. */
const MAX_STREAMS_PER_CONNECTION = 1024;

/** Sends and receives the messages of one protocol. It reads any number of streams, and writes one for each peer. */
export class FrameChannel<Message> {
  readonly #libp2p: Libp2p;
  readonly #protocol: FrameProtocol<Message>;
  readonly #listener: FrameListener<Message>;
  readonly #writers = new WeakMap<Connection, FrameWriter>();

  constructor(libp2p: Libp2p, protocol: FrameProtocol<Message>, listener: FrameListener<Message>) {
    this.#libp2p = libp2p;
    this.#protocol = protocol;
    this.#listener = listener;
  }

  async start(): Promise<void> {
    await this.#libp2p.handle(this.#protocol.id, (stream, connection) => this.#read(stream, connection), {
      maxInboundStreams: MAX_STREAMS_PER_CONNECTION,
    });
  }

  /** Settles when the message is with the transport. */
  async send(connection: Connection, message: Message): Promise<void> {
    const { id, maxFrameBytes } = this.#protocol;
    const frame = this.#protocol.encode(message);
    if (frame.length > maxFrameBytes) {
      throw new RangeError(`it has ${frame.length} bytes, and the limit is ${maxFrameBytes}`);
    }
    let writer = this.#writers.get(connection);
    if (!writer) {
      writer = new FrameWriter(() => connection.newStream(id), 2 * maxFrameBytes);
      this.#writers.set(connection, writer);
    }
    await writer.write(frame);
  }

  #read(stream: Stream, connection: Connection): void {
    const { maxFrameBytes } = this.#protocol;
    const frames = new LengthPrefixedDecoder({ maxDataLength: maxFrameBytes, maxBufferSize: 2 * maxFrameBytes });
    stream.addEventListener("message", ({ data }) => {
      try {
        for (const frame of frames.decode(data)) {
          this.#listener.onMessage(this.#protocol.decode(frame.subarray()), connection);
        }
      } catch (error) {
        stream.abort(error as Error);
        this.#listener.onGarbage?.(error as Error, connection);
      }
    });
    // We never write here, and until we say so the stream counts against the sender's limit.
    stream.close().catch((error: Error) => stream.abort(error));
  }
}
