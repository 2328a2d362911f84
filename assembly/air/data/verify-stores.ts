import { outOfSteps } from "../base/budget";
import { Code, raise } from "../base/failure";
import { Table } from "../base/table";
import { Text } from "../base/text";
import { isCidOf } from "./cid";
import { Item, Origin, Provenance } from "./items";
import { Stores } from "./stores";

/** Every item must hash to its key, and refer only to items that came with it. `known` saves hashing values again. */
export function verifyStores(stores: Stores, known: Stores): bool {
  for (let index = 0; index < stores.values.size; index++) {
    const cid = stores.values.keys[index];
    const value = stores.values.values[index];
    if (!known.hasProven(cid, value) && !verifyHash(cid, value)) return false;
    value.provenCid = cid;
  }
  return (
    verifyHashes(stores.tetraplets) &&
    verifyHashes(stores.canonElements) &&
    verifyHashes(stores.canonResults) &&
    verifyHashes(stores.serviceResults) &&
    verifyReferences(stores)
  );
}

function verifyHashes<T extends Item>(store: Table<T>): bool {
  for (let index = 0; index < store.size; index++)
    if (!verifyHash(store.keys[index], store.values[index])) return false;
  return true;
}

function verifyHash(cid: Text, item: Item): bool {
  if (outOfSteps()) return false;
  if (isCidOf(cid, item.content())) return true;
  raise(Code.BadStore, "the item stored under {} does not have that hash", cid);
  return false;
}

function verifyReferences(stores: Stores): bool {
  for (let index = 0; index < stores.serviceResults.size; index++) {
    const result = stores.serviceResults.values[index];
    if (!isIn(stores.values, result.value) || !isIn(stores.tetraplets, result.tetraplet)) return false;
  }
  for (let index = 0; index < stores.canonElements.size; index++) {
    const element = stores.canonElements.values[index];
    if (!isIn(stores.values, element.value) || !isIn(stores.tetraplets, element.tetraplet)) return false;
    if (!hasSource(stores, element.provenance)) return false;
  }
  for (let index = 0; index < stores.canonResults.size; index++) {
    const result = stores.canonResults.values[index];
    if (!isIn(stores.tetraplets, result.tetraplet)) return false;
    for (let element = 0; element < result.elements.length; element++) {
      if (!isIn(stores.canonElements, result.elements[element])) return false;
    }
  }
  return true;
}

function hasSource(stores: Stores, provenance: Provenance): bool {
  if (provenance.origin == Origin.ServiceResult) return isIn(stores.serviceResults, provenance.cid);
  return provenance.origin == Origin.Literal || isIn(stores.canonResults, provenance.cid);
}

function isIn<T>(store: Table<T>, cid: Text): bool {
  if (store.has(cid)) return !outOfSteps();
  raiseMissing(cid);
  return false;
}

export function raiseMissing(cid: Text): void {
  raise(Code.BadStore, "the data refers to {}, which is missing from its store", cid);
}
