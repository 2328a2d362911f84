import { Utf8 } from "skerry/assembly";

/** A parameter of a URL's query, as plain text: the adapter escapes it. */
export class Parameter {
  name: string = "";
  value: string = "";
}

export class Response {
  /** The HTTP status, or 0 if there was no complete reply. */
  status: u16 = 0;
  body: Uint8Array = new Uint8Array(0);
  /** Why there was no reply. */
  error: string = "";

  text(): string {
    return new Utf8(this.body).toString();
  }
}
