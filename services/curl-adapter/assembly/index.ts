// What a later module imports, as "skerry/services/curl-adapter/assembly", to call the module named curl_adapter.
import { MountedBinaryResult } from "skerry/assembly";
import { Parameter, Response } from "./records";

export { Parameter, Response } from "./records";

@external("curl_adapter", "get")
export declare function get(url: string, query: Parameter[]): Response;

@external("curl_adapter", "post")
export declare function post(url: string, content_type: string, body: string): Response;

@external("curl_adapter", "curl_request")
export declare function curl_request(args: string[]): MountedBinaryResult;
