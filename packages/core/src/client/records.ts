import { type Dict, decode, encode, isEmpty } from '../protocol/values'
import type { Storage } from './environment'

const SAVED_VERSION = 1

/** Versioned records in a storage that may be full or blocked. What it will not take is kept in memory. */
export class Records {
  readonly #storage: Storage
  readonly #memory = new Map<string, string>()

  constructor(storage: Storage) {
    this.#storage = storage
  }

  read<T>(key: string): Dict<T> | undefined {
    try {
      const { v, data } = JSON.parse(this.#memory.get(key) ?? this.#storage.getItem(key) ?? '')
      return v === SAVED_VERSION ? ({ ...(decode(data) as object) } as Dict<T>) : undefined
    } catch {
      return undefined
    }
  }

  /** Saves values. An empty record is removed. */
  write(key: string, values: Dict): void {
    const text = isEmpty(values) ? '' : JSON.stringify({ v: SAVED_VERSION, data: encode(values, 'Saved state') })
    this.#memory.set(key, text)
    try {
      // Removed first, so that a full storage never keeps an older value.
      this.#storage.removeItem(key)
      if (text) this.#storage.setItem(key, text)
      this.#memory.delete(key)
    } catch {
      // The copy in memory serves until the page goes.
    }
  }
}
