import { portableBuiltins } from "../builtins/portable.js";
import { RelayLink } from "../network/relay-link.js";
import { ServiceTable } from "../particle/call.js";
import { ParticleEngine } from "../particle/engine.js";
import { SendError } from "../particle/errors.js";
import type { PeerInternals } from "../particle/peer-internals.js";
import { ScriptRunner } from "../particle/script-runner.js";
import { serve } from "./aqua/serve.js";
import type { Settings } from "./options.js";
import { identityOf, primitives, startInterpreter, transports } from "./platform.js";
import { SIG_DEFINITION, Sig } from "./sig.js";

/** What a peer is made of between one start and the next stop. */
export interface Session {
  readonly internals: PeerInternals;
  readonly runner: ScriptRunner;
  readonly sig: Sig;
  close(): Promise<void>;
}

/** The user's services come before the builtins. */
export async function openSession(
  { relay, keyPair, defaultTtl }: Settings,
  services: ServiceTable,
  onConnectionChange: (isConnected: boolean) => void,
): Promise<Session> {
  const identity = identityOf(keyPair.toEd25519PrivateKey());
  const builtins = new ServiceTable(portableBuiltins(primitives));
  let link: RelayLink | undefined;
  const engine = new ParticleEngine({
    identity,
    crypto: primitives,
    interpreter: await startInterpreter(identity),
    dispatch: (call) => (services.find(call) ? services : builtins).dispatch(call),
    transport: {
      async send(particle, peerId) {
        if (!link) throw new SendError(peerId, "this peer has no relay; start it with { connectTo }");
        await link.send(particle, peerId);
      },
      sendNotice: async (notice) => link?.sendNotice(notice),
    },
  });
  const close = async (): Promise<void> => {
    await engine.stop();
    await link?.stop();
  };
  try {
    if (relay !== undefined) {
      link = new RelayLink(relay, { identity, transports: transports(), receiver: engine });
      await link.start();
      onConnectionChange(true);
    }
  } catch (error) {
    await close();
    throw error;
  }

  const relayPeerId = link?.relayPeerId ?? identity.peerId;
  const internals = { engine, services: builtins, relayPeerId, defaultTtl };
  const sig = new Sig(keyPair);
  // The trust graph's Aqua names the service by the peer's id.
  for (const serviceId of ["sig", identity.peerId]) serve({ internals }, serviceId, SIG_DEFINITION, sig);
  return { internals, runner: new ScriptRunner(engine, relayPeerId, defaultTtl), sig, close };
}
