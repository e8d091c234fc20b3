/** Undoes a registration. */
export type Remover = () => void

// biome-ignore lint/suspicious/noExplicitAny: only `any` accepts listeners of every signature
type Listeners<M> = { [K in keyof M]: (...args: any[]) => unknown }

/** Named lists of listeners. One that throws is reported, and the rest still run. */
export class Emitter<M extends Listeners<M>> {
  readonly #listeners = new Map<keyof M, Set<M[keyof M]>>()
  readonly #report: (error: unknown) => void

  constructor(report: (error: unknown) => void) {
    this.#report = report
  }

  on<K extends keyof M>(name: K, listener: M[K]): Remover {
    const listeners = this.#listeners.get(name) ?? new Set()
    // A wrapper of its own lets one function be registered twice and removed once.
    const entry = ((...args: unknown[]) => listener(...args)) as M[K]
    this.#listeners.set(name, listeners.add(entry))
    return () => void listeners.delete(entry)
  }

  /** Returns what the listeners returned. */
  emit<K extends keyof M>(name: K, ...args: Parameters<M[K]>): unknown[] {
    const listeners = this.#listeners.get(name)
    if (!listeners?.size) return []
    return [...listeners].map((listener) => {
      try {
        return listeners.has(listener) ? listener(...args) : undefined
      } catch (error) {
        return this.#report(error)
      }
    })
  }

  has(name: keyof M): boolean {
    return !!this.#listeners.get(name)?.size
  }

  /** `members`, plus an `onX(listener)` for each name: what an interceptor gets. */
  offer<T extends object>(members: T): T & Registrars<M> {
    return new Proxy(members, {
      get: (target, key) =>
        !/^on[A-Z]/.test(String(key))
          ? target[key as keyof T]
          : (listener: M[keyof M]) => this.on(key as keyof M, listener),
    }) as T & Registrars<M>
  }
}

export type Registrars<M> = { [K in keyof M]: (listener: M[K]) => Remover }
