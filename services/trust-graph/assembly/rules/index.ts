// The trust graph's rules. Each answer follows from the arguments alone.
export { parse_certificate } from "./raw-certificate";
export { claim_digest, claim_fault, supersedes } from "./validity";
export { chains_to, weight_of } from "./weights";
