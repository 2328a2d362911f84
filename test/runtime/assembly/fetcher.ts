import { get, post } from "skerry/services/curl-adapter/assembly";

export function fetch(url: string, term: string): string {
  const response = get(url, [{ name: "term", value: term }]);
  return response.error.length ? response.error : `${response.status} ${response.text()}`;
}

export function send(url: string, content_type: string, body: string): string {
  const response = post(url, content_type, body);
  return response.error.length ? response.error : `${response.status} ${response.text()}`;
}
