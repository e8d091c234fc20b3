import type { Store } from '@tightwire/core'
import { LRUCache } from 'lru-cache'

/** The options of {@link memoryStore}. */
export interface MemoryStoreOptions {
  /** The most to keep, in bytes. What was used longest ago goes first. The default is 64 MiB. */
  maxBytes?: number
  /** The time in milliseconds. The default is `Date.now`. */
  now?: () => number
}

/** The default store. It belongs to one process and is empty after a restart. */
export function memoryStore({ maxBytes = 64 * 1024 * 1024, now = () => Date.now() }: MemoryStoreOptions = {}): Store {
  const entries = new LRUCache<string, { value: string; expires: number }>({
    maxSize: maxBytes,
    sizeCalculation: ({ value }, key) => 2 * (value.length + key.length) + 120,
  })
  const live = (key: string): { value: string; expires: number } | undefined => {
    const entry = entries.get(key)
    if (!entry || entry.expires > now()) return entry
    entries.delete(key)
  }
  const put = (key: string, value: string, seconds: number): void => {
    entries.set(key, { value, expires: now() + seconds * 1000 })
  }
  return {
    get: async (key) => live(key)?.value,
    set: async (key, value, seconds) => put(key, value, seconds),
    async add(key, value, seconds) {
      if (live(key)) return false
      put(key, value, seconds)
      return true
    },
    async increment(key, amount, seconds) {
      const { value, expires } = live(key) ?? { value: '0', expires: now() + seconds * 1000 }
      const count = Number(value) + amount
      entries.set(key, { value: `${count}`, expires })
      return count
    },
    delete: async (key) => void entries.delete(key),
  }
}
