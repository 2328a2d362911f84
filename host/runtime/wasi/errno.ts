import { ERRNO as BARE } from "../../abi/bare-wasi.js";

export const ERRNO = {
  ...BARE,
  overQuota: 19,
  fileTooLarge: 22,
  tooManyFiles: 33,
  nameTooLong: 37,
  noEntry: 44,
  notPermitted: 63,
  notCapable: 76,
};

/** Fails one WASI call, and not the module. */
export class Refusal extends Error {
  override readonly name = "Refusal";
  constructor(readonly errno: number) {
    super(`errno ${errno}`);
  }
}
