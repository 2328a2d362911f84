// biome-ignore lint/complexity/noBannedTypes: in AssemblyScript this is the class that all others extend
export type Managed = Object;
