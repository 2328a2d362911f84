import { argumentValues, success } from "../network/invoke.js";
import { type Services, sampleServices } from "../network/services.js";

const integers = (operate: (x: bigint, y: bigint) => unknown) => (x, y) => operate(BigInt(x), BigInt(y));

/** What compiled Aqua takes for granted on every peer. */
const BUILTINS = {
  "math.add": integers((x, y) => x + y),
  "math.sub": integers((x, y) => x - y),
  "math.mul": integers((x, y) => x * y),
  "math.div": integers((x, y) => x / y),
  "math.rem": integers((x, y) => x % y),
  "math.pow": integers((x, y) => x ** y),
  "cmp.gt": integers((x, y) => x > y),
  "cmp.gte": integers((x, y) => x >= y),
  "cmp.lt": integers((x, y) => x < y),
  "cmp.lte": integers((x, y) => x <= y),
  "op.concat_strings": (...texts) => texts.join(""),
  "op.noop": () => null,
  "peer.timeout": (_, message) => message,
};

/** Services for a compiled Aqua function: its arguments, the builtins, and `others` for the rest. */
export function aquaServices(inputs: Record<string, unknown>, others = sampleServices): Services {
  return (request, place) => {
    if (request.service === "getDataSrv") return success(inputs[request.function]);
    const builtin = BUILTINS[`${request.service}.${request.function}`];
    return builtin ? success(builtin(...argumentValues(request))) : others(request, place);
  };
}
