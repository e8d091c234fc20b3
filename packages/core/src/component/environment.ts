import type { Standard } from '../protocol/standard'

/**
 * Augment this interface to type what your app hands to components.
 *
 * @example
 * declare module 'tightwire' {
 *   interface Register { context: { user: User | null } }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: applications add its members
export interface Register {}

/** What `createApp({ context })` returns, as declared in {@link Register}. */
export type Context = Register extends { context: infer Declared } ? Declared : unknown

export type Awaitable<T> = T | Promise<T>

/** The cryptography that the server needs. */
export interface Signer {
  /** Each `purpose` has a key of its own, so a signature made for one is worthless for another. */
  sign(purpose: string, text: string): string
  verify(purpose: string, text: string, signature: string): boolean
  encrypt(text: string): string
  /** Returns nothing for text that no known key encrypted. */
  decrypt(text: string): { text: string; isNewestKey: boolean } | undefined
  /** A collision-resistant hash of letters, digits, `-` and `_`, which does not depend on the keys. */
  digest(text: string): string
  /** An unguessable id of letters, digits, `-` and `_`. */
  randomId(): string
}

/** Text by key, with expiry. It holds sessions, cached values, counters and receipts. */
export interface Store {
  get(key: string): Promise<string | undefined>
  set(key: string, value: string, seconds: number): Promise<void>
  /** Sets a key only if it is not set, as one step, and says whether it did. */
  add(key: string, value: string, seconds: number): Promise<boolean>
  /** Adds to a counter, as one step, and returns its value. The counter expires `seconds` after its first use. */
  increment(key: string, amount: number, seconds: number): Promise<number>
  delete(key: string): Promise<void>
}

/** Carries broadcasts to every process of the app. */
export interface Bus {
  publish(channel: string, message: string): Promise<void>
  /** Resolves, with what ends the subscription, once it is in place. `onLost` is called if messages may have been missed. */
  subscribe(channel: string, onMessage: (message: string) => void, onLost: () => void): Promise<() => void>
}

/** Who is asking, and from which page. */
export interface Visit {
  context: Context
  readonly request: Standard<'Request'>
  /** Aborts when the browser has gone. */
  readonly signal: Standard<'AbortSignal'>
  /** The signed-in user's id. */
  user?: string | undefined
  /** The network address that the request came from, where that is known. */
  readonly address?: string | undefined
  /** The path and query of the page. */
  url: string
  /** The id of the browser's session. With `create`, one is started if there is none and that is still possible. */
  session(create: boolean): string | undefined
}

/** Bounds on what a request may ask. docs/security.md lists the defaults. */
export interface Limits {
  /** The bytes of a commit request's body. */
  body: number
  /** The keys in an update's path, and the nesting of a value in a request. */
  depth: number
  /** The calls in one commit. */
  calls: number
  /** The updates in one commit. */
  updates: number
  /** The largest index of a list in an update's path. */
  listIndex: number
  /** The requests that one user, or else one address, may send in a minute. */
  requestsPerMinute: number
  /** The snapshots with a wrong signature that one address may send in ten minutes. */
  failedSignatures: number
  /** The push connections that one user, or else one address, may hold open to one process. */
  pushConnections: number
  /** The components that one request may update. */
  components: number
  /** How deep components may be nested in each other. */
  nesting: number
}

export const DEFAULT_LIMITS: Limits = {
  body: 1024 * 1024,
  depth: 32,
  calls: 50,
  updates: 1000,
  listIndex: 100_000,
  requestsPerMinute: Infinity,
  failedSignatures: 10,
  pushConnections: 1000,
  components: 200,
  nesting: 50,
}
