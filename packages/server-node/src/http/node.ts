import type { IncomingMessage, ServerResponse } from 'node:http'
import { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import type { TLSSocket } from 'node:tls'
import { malformed } from '@tightwire/core/host'
import { bodyTooLarge, type Incoming, isStream, type Outgoing } from './incoming'

/** What Express and its body parsers add to a request. */
type HostRequest = IncomingMessage & { originalUrl?: string; body?: unknown }

export class NodeIncoming implements Incoming {
  readonly method: string
  readonly url: string

  constructor(
    readonly node: HostRequest,
    readonly response?: ServerResponse,
  ) {
    this.method = node.method ?? 'GET'
    const url = node.originalUrl ?? node.url ?? '/'
    this.url = url[0] === '/' ? url : url.replace(/^[a-z]+:\/\/[^/?]*\/?|^/i, '/')
  }

  get encrypted(): boolean {
    return !!(this.node.socket as TLSSocket | undefined)?.encrypted
  }

  get address(): string | undefined {
    return this.node.socket?.remoteAddress
  }

  /** A stream of its own, so that a reader which stops early leaves the connection open for its answer. */
  stream(): Readable {
    return Readable.from(this.node.iterator({ destroyOnReturn: false }), { objectMode: false })
  }

  header(name: string): string | undefined {
    const value = this.node.headers[name] ?? (name === 'host' ? this.node.headers[':authority'] : undefined)
    return Array.isArray(value) ? value.join(', ') : value
  }

  body(limit: number): Promise<string | { parsed: unknown }> {
    const { node } = this
    return new Promise((resolve, reject) => {
      if (node.readableEnded) {
        const { body } = node
        return resolve(
          typeof body === 'string' || body instanceof Uint8Array ? Buffer.from(body).toString() : { parsed: body },
        )
      }
      const chunks: Buffer[] = []
      let size = 0
      node.on('data', (chunk: Buffer) => {
        size += chunk.length
        if (size <= limit) chunks.push(chunk)
        else reject(bodyTooLarge(limit))
      })
      node.on('end', () => resolve((chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)).toString()))
      node.on('error', () => reject(malformed('its body was cut short')))
    })
  }

  request(origin: string): Request {
    const headers = new Headers()
    for (const [name, value] of Object.entries(this.node.headers)) {
      if (name[0] !== ':') for (const each of [value ?? []].flat()) headers.append(name, each)
    }
    const base = URL.canParse(origin) ? new URL(origin).origin : 'http://localhost'
    return new Request(base + this.url, { method: this.method, headers })
  }

  onGone(listener: () => void): void {
    const { response } = this
    if (response?.destroyed) listener()
    else response?.once('close', () => response.writableFinished || listener())
  }
}

export async function respond(response: ServerResponse, { status, headers, body }: Outgoing): Promise<void> {
  const cookie = headers['set-cookie']
  // A host's middleware may have set cookies of its own.
  if (cookie) {
    response.appendHeader('set-cookie', cookie)
    delete headers['set-cookie']
  }
  if (!isStream(body)) {
    if (status !== 204 && status !== 304) headers['content-length'] = `${Buffer.byteLength(body ?? '')}`
    // The rest of a body that was too large is not worth waiting for.
    if (status === 413) headers.connection = 'close'
    response.writeHead(status, headers).end(body)
    return
  }
  response.writeHead(status, headers).flushHeaders()
  // A browser that has gone is no fault, and a source that fails has reported that itself.
  await pipeline(body, response).catch(() => {})
}
