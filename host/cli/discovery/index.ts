export { addResourceCommand } from "./resource-command.js";
export { addTrustCommand } from "./trust-command.js";
