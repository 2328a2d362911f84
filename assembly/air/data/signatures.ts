// Each peer signs the list of the results that it made. The lists are not in the data: they follow from its trace.
import { outOfSteps } from "../base/budget";
import { Code, raise } from "../base/failure";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { Statement } from "./ed25519";
import { ParticleData } from "./particle-data";
import { KEY_SIZE, peerIdOf } from "./peer-id";
import { Kind, State } from "./state";
import { Stores } from "./stores";
import { raiseMissing } from "./verify-stores";

/** By peer id, in the order of the signatures. */
type Lists = Table<Text[]>;

/** Verifies the incoming signatures, and keeps in `previous` each peer's signature of the longer list. */
export function mergeSignatures(previous: ParticleData, incoming: ParticleData, particleId: Text): bool {
  const ours = listsOf(previous);
  const theirs = ours ? listsOf(incoming) : null;
  if (!ours || !theirs) return false;
  for (let index = 0; index < theirs.size; index++) {
    const peer = theirs.keys[index];
    const list = sorted(theirs.values[index]);
    const key = incoming.signatures.keys[index];
    const signature = incoming.signatures.values[index];
    if (outOfSteps() || !new Statement(key, list, particleId).isSignedBy(signature)) {
      raise(Code.BadSignature, "the signature of peer {} does not fit its results in this particle", peer);
      return false;
    }
    const ourList = ours.get(peer);
    const isLonger = !ourList || list.length > ourList.length;
    if (ourList && !(isLonger ? contains(list, sorted(ourList)) : contains(sorted(ourList), list))) {
      raise(Code.BadSignature, "peer {} has signed two lists of results, and neither contains the other", peer);
      return false;
    }
    if (isLonger) previous.signatures.set(key, signature);
  }
  return true;
}

export function sign(data: ParticleData, key: Text, cids: Text[], particleId: Text): void {
  data.signatures.set(key, new Statement(key, sorted(cids), particleId).signAsPeer());
}

function listsOf(data: ParticleData): Lists | null {
  const lists = new Table<Text[]>();
  for (let index = 0; index < data.signatures.size; index++) {
    const key = data.signatures.keys[index];
    if (key.length != KEY_SIZE || key.at(0) != 0) {
      raise(Code.BadSignature, "the data has a key that is not an Ed25519 key");
      return null;
    }
    if (outOfSteps()) return null;
    lists.set(peerIdOf(key), []);
  }
  for (let index = 0; index < data.trace.length; index++) {
    const state = data.trace[index];
    if (!state.hasServiceResult && state.kind != Kind.CanonExecuted) continue;
    const peer = authorOf(state, data.stores);
    const list = peer ? lists.get(peer) : null;
    if (!peer) raiseMissing(state.text);
    else if (!list) raise(Code.BadSignature, "the data has results of peer {}, but not its signature", peer);
    if (!list || outOfSteps()) return null;
    list.push(state.text);
  }
  return lists;
}

function authorOf(state: State, stores: Stores): Text | null {
  const canon = state.isCanon ? stores.canonResults.get(state.text) : null;
  const call = state.isCall ? stores.serviceResults.get(state.text) : null;
  const tetraplet = canon || call ? stores.tetraplets.get(canon ? canon.tetraplet : call!.tetraplet) : null;
  return tetraplet ? tetraplet.peer : null;
}

function sorted(cids: Text[]): Text[] {
  return cids.sort((left, right) => left.compare(right));
}

/** Both are sorted. Repeats count. */
function contains(longer: Text[], shorter: Text[]): bool {
  let found = 0;
  for (let index = 0; index < longer.length && found < shorter.length; index++) {
    if (longer[index].equals(shorter[found])) found++;
  }
  return found == shorter.length;
}
