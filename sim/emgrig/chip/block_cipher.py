"""The ways in which the AES peripheral chains its blocks. NIST SP 800-38A and 800-38D."""

from collections.abc import Callable

ECB, CBC, OFB, CFB, COUNTER, CCM, GCM = range(7)
BLOCK_BYTES = 16
_GCM_POLYNOMIAL = 0xE1 << 120


def xor(first: bytes, second: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(first, second, strict=False))


def chained(mode: int, key: bytes, is_encrypting: bool, vector: bytes, data: bytes) -> tuple[bytes, bytes]:
    """One block, or in CFB one segment. Returns the output and the next block's vector."""
    from Cryptodome.Cipher import AES

    cipher = AES.new(key, AES.MODE_ECB)
    encrypt: Callable[[bytes], bytes] = cipher.encrypt
    if mode == ECB:
        return encrypt(data) if is_encrypting else cipher.decrypt(data), vector
    if mode == CBC:
        output = encrypt(xor(data, vector)) if is_encrypting else xor(cipher.decrypt(data), vector)
        return output, output if is_encrypting else data
    stream = encrypt(vector)
    output = xor(data, stream)
    if mode == OFB:
        return output, stream
    if mode == CFB:
        return output, vector[len(data) :] + (output if is_encrypting else data)
    return output, vector[:12] + ((int.from_bytes(vector[12:]) + 1) % 2**32).to_bytes(4)


def hashed(digest: bytes, block: bytes, key: bytes) -> bytes:
    """One step of GHASH, which no library offers by itself."""
    factor, power, product = int.from_bytes(xor(digest, block)), int.from_bytes(key), 0
    for bit in range(127, -1, -1):
        product ^= power * (factor >> bit & 1)
        power = power >> 1 ^ _GCM_POLYNOMIAL * (power & 1)
    return product.to_bytes(BLOCK_BYTES)
