import type { Connection, Libp2p, Stream } from "@libp2p/interface";
import { LengthPrefixedDecoder } from "@libp2p/utils";
import * as varint from "uint8-varint";
import { Budget } from "../particle/budget.js";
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
  /** A promise pauses the stream until it settles. */
  onMessage(message: Message, sender: string): Promise<void> | undefined | void;
  /** A peer sent what is no message, and its stream was reset. */
  onGarbage?: ((error: Error, sender: string) => void) | undefined;
}

/** js-client opens a stream for each particle, so it may have many at once. */
const MAX_STREAMS_PER_CONNECTION = 1024;
/** In the largest frames: the room for all that have only partly arrived. */
const PARTIAL_FRAMES = 8;
/** What may wait to be written to one peer. */
export const MAX_QUEUED_BYTES = 128 * 2 ** 20;
/** A paused stream must hold a whole window of yamux. */
const READ_BUFFER_BYTES = 17 * 2 ** 20;

/** Sends and receives the messages of one protocol. It reads any number of streams, and writes one for each peer. */
export class FrameChannel<Message> {
  readonly #libp2p: Libp2p;
  readonly #protocol: FrameProtocol<Message>;
  readonly #listener: FrameListener<Message>;
  readonly #writers = new WeakMap<Connection, FrameWriter>();
  readonly #partialFrames: Budget;

  constructor(libp2p: Libp2p, protocol: FrameProtocol<Message>, listener: FrameListener<Message>) {
    this.#libp2p = libp2p;
    this.#protocol = protocol;
    this.#listener = listener;
    this.#partialFrames = new Budget(PARTIAL_FRAMES * protocol.maxFrameBytes);
  }

  async start(): Promise<void> {
    await this.#libp2p.handle(
      this.#protocol.id,
      (stream, { remotePeer }) => this.#read(stream, remotePeer.toString()),
      {
        maxInboundStreams: MAX_STREAMS_PER_CONNECTION,
      },
    );
  }

  /** Settles when the message is with the transport. */
  async send(connection: Connection, message: Message): Promise<void> {
    const { id, maxFrameBytes } = this.#protocol;
    const frame = this.#protocol.encode(message);
    if (frame.length > maxFrameBytes) {
      throw new RangeError(`the particle has ${frame.length} bytes, and the limit is ${maxFrameBytes}`);
    }
    let writer = this.#writers.get(connection);
    if (!writer) {
      const limit = Math.min(MAX_QUEUED_BYTES, 16 * maxFrameBytes);
      writer = new FrameWriter((signal) => connection.newStream(id, { signal }), limit);
      this.#writers.set(connection, writer);
    }
    await writer.write(frame);
  }

  #read(stream: Stream, sender: string): void {
    const { maxFrameBytes } = this.#protocol;
    const frames = new LengthPrefixedDecoder({ maxDataLength: maxFrameBytes, maxBufferSize: Number.POSITIVE_INFINITY });
    let partialBytes = 0;
    const hold = (bytes: number): void => {
      if (!this.#partialFrames.take(sender, bytes)) throw new RangeError("too many of its frames are unfinished");
      partialBytes += bytes;
    };
    stream.maxReadBufferLength = READ_BUFFER_BYTES;
    stream.addEventListener("close", () => hold(-partialBytes));
    stream.addEventListener("message", ({ data }) => {
      try {
        let unread = data.byteLength;
        let pause: Promise<void> | undefined;
        for (const frame of frames.decode(data)) {
          unread -= varint.encodingLength(frame.length) + frame.length;
          pause = this.#listener.onMessage(this.#protocol.decode(frame.subarray()), sender) ?? pause;
        }
        if (unread !== 0 && stream.status !== "closed") hold(unread);
        if (pause) holdBack(stream, pause);
      } catch (error) {
        stream.abort(error as Error);
        this.#listener.onGarbage?.(error as Error, sender);
      }
    });
    // We never write here, and until we say so the stream counts against the sender's limit.
    stream.close().catch((error: Error) => stream.abort(error));
  }
}

/** A paused stream grants no more window, which is how the sender comes to wait. */
function holdBack(stream: Stream, until: Promise<void>): void {
  if (stream.readStatus !== "readable" || stream.remoteWriteStatus !== "writable") return;
  stream.pause();
  until.then(() => stream.readStatus === "paused" && stream.resume()).catch((error: Error) => stream.abort(error));
}
