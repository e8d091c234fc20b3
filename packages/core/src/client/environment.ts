import type { CommitRequest, CommitResponse, Frame } from '../protocol/messages'
import type { Dict } from '../protocol/values'

export interface TransportOptions {
  headers: Dict<string>
  /** Registers what to do if the request is given up. */
  onCancel(listener: () => void): void
  /** Takes each frame that comes ahead of the response. */
  onFrame(frame: Frame): void
}

export interface TransportResult {
  status: number
  /** Missing when the response was not Tightwire's. */
  body?: CommitResponse | undefined
  /** Where the request was redirected to. */
  redirect?: string | undefined
}

/** Carries a request to the server. It rejects when no response arrives. */
export type Transport = (request: CommitRequest, options: TransportOptions) => Promise<TransportResult>

/** The client's timers, which a test can replace. */
export interface Clock {
  /** Runs something after a delay in milliseconds, and returns a function that cancels it. */
  after(delay: number, run: () => void): () => void
}

/** The part of Web Storage that persistence needs. Any of it may throw. */
export interface Storage {
  getItem(key: string): string | null
  setItem(key: string, value: string): void
  removeItem(key: string): void
}

/** What a host gives to `createClient`. */
export interface ClientOptions {
  transport: Transport
  clock: Clock
  /** Where regions save their state. Without it, nothing is saved. */
  storage?: Storage | undefined
  /** The path and query of the page. */
  url?: (() => string) | undefined
  /** Hears what a hook, a watcher or a listener throws. */
  report: (error: unknown) => void
}
