import { bareWasi, type WasiCalls, type WasiContext } from "../../abi/bare-wasi.js";
import type { CallParameters } from "../../abi/call-parameters.js";
import type { ModulePlan, ServicePlan } from "../plan.js";
import { fileCalls, loadWasmer } from "./file-calls.js";
import { HostFiles } from "./host-files.js";
import { pollCall } from "./poll.js";
import { Storage } from "./storage.js";
import { Vault } from "./vault.js";

/** WASI for the modules of one service. Only one that has directories gets the calls that reach files. */
export class Sandbox {
  readonly vault: Vault | undefined;
  readonly #storage: Storage;
  #files: HostFiles[] = [];

  constructor(
    private readonly plan: ServicePlan,
    parameters: () => CallParameters,
  ) {
    const { modules, vaultDir, storageQuota } = plan;
    const directories = modules
      .flatMap((module) => Object.values(module.directories))
      .filter((each) => each !== vaultDir);
    this.#storage = new Storage(storageQuota, directories, () => this.#files.flatMap((files) => files.descriptors));
    this.vault = vaultDir === undefined ? undefined : new Vault(vaultDir, parameters, this.#storage);
    if (directories.length > 0) loadWasmer();
  }

  callsFor({ envs, directories }: ModulePlan, context: WasiContext): WasiCalls {
    const bare = { ...bareWasi(context, envs), poll_oneoff: pollCall(context.guest, this.plan.callTimeoutMs) };
    if (Object.keys(directories).length === 0) return bare;
    const files = new HostFiles(this.#storage, this.vault);
    this.#files.push(files);
    return { ...bare, ...fileCalls(context.guest, directories, files, bare) };
  }

  endCall(): void {
    if (this.vault) for (const files of this.#files) files.leaveVault();
  }

  closeFiles(): void {
    for (const files of this.#files) files.closeAll();
    this.#files = [];
  }
}
