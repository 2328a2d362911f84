export type { CallParameters, ParticleParameters, Tetraplet } from "./abi/call-parameters.js";
export type { Deployment, DeployOptions } from "./node/deploy.js";
export { createNode, type SkerryNode } from "./node/node.js";
export type { NodeOptions } from "./node/options.js";
export type { CallContext } from "./particle/object-service.js";
export type { ModuleLog, Service, ServiceOptions } from "./runtime/definition.js";
export { loadService } from "./runtime/index.js";
