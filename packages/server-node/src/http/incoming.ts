import type { IncomingMessage } from 'node:http'
import type { Readable } from 'node:stream'
import { overLimit } from '@tightwire/core/host'

/** A request, from either kind of host. A `Request` is slow to build, so one is made only when asked for. */
export interface Incoming {
  readonly method: string
  /** The path and query. */
  readonly url: string
  readonly encrypted: boolean
  /** The address of the other end of the connection. */
  readonly address: string | undefined
  readonly node: IncomingMessage | undefined
  header(name: string): string | undefined
  /** The body as text, or as what a parser in front of us has made of it. It fails once it exceeds `limit` bytes. */
  body(limit: number): Promise<string | { parsed: unknown }>
  stream(): Readable
  request(origin: string): Request
  /** Calls back if the browser goes before the response is complete. */
  onGone(listener: () => void): void
}

export type Body = string | Uint8Array | AsyncIterable<string | Uint8Array>

export interface Outgoing {
  status: number
  headers: Record<string, string>
  body?: Body | undefined
}

export const bodyTooLarge = (limit: number): Error =>
  overLimit('body', `The request's body is larger than ${limit} bytes`)

export const pathOf = (url: string): string => url.split('?', 1)[0] as string

export const isStream = (body: Body | undefined): body is AsyncIterable<string | Uint8Array> =>
  typeof body === 'object' && Symbol.asyncIterator in body

/** Asks proxies to pass a response on as it comes. */
export const UNBUFFERED = { 'cache-control': 'no-store, no-transform', 'x-accel-buffering': 'no' }
