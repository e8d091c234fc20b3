import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  hash,
  hkdfSync,
  type KeyObject,
  randomBytes,
  randomFillSync,
  timingSafeEqual,
} from 'node:crypto'
import type { Signer } from '@tightwire/core'

const ID_BYTES = 12
const pool = Buffer.alloc(ID_BYTES * 256)
let used = pool.length

function randomId(): string {
  if (used === pool.length) {
    randomFillSync(pool)
    used = 0
  }
  used += ID_BYTES
  // An id goes into HTML comments, where two dashes have a meaning.
  return pool.toString('base64url', used - ID_BYTES, used).replaceAll('-', '_')
}

const IV_BYTES = 12
const TAG_BYTES = 16

/**
 * Signs with HMAC-SHA256 and encrypts with AES-256-GCM. Each purpose gets a key of its own by HKDF. The first secret
 * signs and encrypts, and every one is accepted, so that secrets can be rotated.
 */
export function createSigner(secrets: readonly string[]): Signer {
  const derived = new Map<string, KeyObject[]>()
  const keysFor = (purpose: string): KeyObject[] => {
    let keys = derived.get(purpose)
    if (!keys) {
      keys = secrets.map((secret) => createSecretKey(Buffer.from(hkdfSync('sha256', secret, 'tightwire', purpose, 32))))
      derived.set(purpose, keys)
    }
    return keys
  }
  const mac = (key: KeyObject, text: string): string => createHmac('sha256', key).update(text).digest('base64url')
  return {
    sign: (purpose, text) => mac(keysFor(purpose)[0] as KeyObject, text),
    verify(purpose, text, signature) {
      const given = Buffer.from(signature)
      return keysFor(purpose).some((key) => {
        const expected = Buffer.from(mac(key, text))
        return expected.length === given.length && timingSafeEqual(expected, given)
      })
    },
    encrypt(text) {
      const iv = randomBytes(IV_BYTES)
      const cipher = createCipheriv('aes-256-gcm', keysFor('secret-field')[0] as KeyObject, iv)
      return Buffer.concat([iv, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString('base64url')
    },
    decrypt(text) {
      const bytes = Buffer.from(text, 'base64url')
      for (const [age, key] of keysFor('secret-field').entries()) {
        try {
          const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES), {
            authTagLength: TAG_BYTES,
          })
          decipher.setAuthTag(bytes.subarray(-TAG_BYTES))
          const plain = Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()])
          return { text: plain.toString(), isNewestKey: age === 0 }
        } catch {
          // It was encrypted with another of the keys, or with none.
        }
      }
    },
    digest: (text) => hash('sha256', text, 'base64url').slice(0, 27),
    randomId,
  }
}
