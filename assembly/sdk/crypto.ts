/** The 32-byte SHA-256 digest of `bytes`. */
@external("crypto", "sha256")
export declare function sha256(bytes: Uint8Array): Uint8Array;

/** Whether `signature` (64 raw bytes) was made over `message` by the owner of `public_key` (32 raw bytes). */
@external("crypto", "ed25519_verify")
export declare function ed25519_verify(public_key: Uint8Array, message: Uint8Array, signature: Uint8Array): bool;
