// The trust graph's interface. It checks who calls and where arguments came from, asks the rules, and tells the storage.
export * from "./issuing";
export * from "./queries";
export * from "./writes";
