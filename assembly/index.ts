// Editors and the compiler both look for "skerry/assembly" here.
export * from "./sdk";
