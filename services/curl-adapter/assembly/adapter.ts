import { MountedBinaryResult, Utf8 } from "skerry/assembly";
import { Parameter, Response } from "./records";

@external("host", "curl")
declare function curl(args: string[]): MountedBinaryResult;

/** Under the default call timeout, so that a slow server is an error that the caller can handle. */
const MAX_SECONDS = "8";
const STATUS_DIGITS = 3;

/** No text in `query` can become an option of curl, or another parameter. */
export function get(url: string, query: Parameter[]): Response {
  const pairs = query.map<string>((each) => `${encodeURIComponent(each.name)}=${encodeURIComponent(each.value)}`);
  return request(pairs.length ? `${url}${url.includes("?") ? "&" : "?"}${pairs.join("&")}` : url, []);
}

export function post(url: string, content_type: string, body: string): Response {
  if (content_type.includes("\r") || content_type.includes("\n")) return failure("a content type is one line");
  return request(url, ["--header", `Content-Type: ${content_type}`, "--data-raw", body]);
}

/** Runs curl as it is told, like Fluence's adapter. curl can read and write files: never pass a caller's text. */
export function curl_request(args: string[]): MountedBinaryResult {
  return curl(args);
}

function request(url: string, options: string[]): Response {
  if (!url.startsWith("http://") && !url.startsWith("https://"))
    return failure("a URL starts with http:// or https://");
  // --disable, which must come first, skips the operator's .curlrc.
  const fixed = ["--disable", "--silent", "--show-error", "--globoff", "--max-time", MAX_SECONDS];
  const result = curl(fixed.concat(options).concat(["--write-out", "%{http_code}", "--url", url]));
  if (result.error.length) return failure(result.error);
  if (result.ret_code != 0) return failure(new Utf8(result.stderr).toString().trim());
  const end = result.stdout.length - STATUS_DIGITS;
  const status = u16.parse(new Utf8(result.stdout.subarray(end)).toString());
  return { status, body: result.stdout.subarray(0, end), error: "" };
}

function failure(error: string): Response {
  return { status: 0, body: new Uint8Array(0), error };
}
