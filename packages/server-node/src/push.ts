import { PassThrough } from 'node:stream'
import type { Bus, Server } from '@tightwire/core'
import type { Pushed } from '@tightwire/core/client'
import { checkRequest, overLimit, senderOf, subscriptionsOf } from '@tightwire/core/host'
import { type Outgoing, UNBUFFERED } from './http/incoming'
import { json, readJson } from './http/json'
import type { HttpVisit } from './visit'

/** A reader that is this many bytes behind is dropped. It reconnects, and refreshes. */
const MAX_BACKLOG = 1024 * 1024
/** Often enough for proxies that close a quiet connection after 30 seconds. */
const HEARTBEAT = 20_000
/** After this many heartbeats the browser is asked to connect anew, so that guards run again, and one later it must. */
const HEARTBEATS_TO_RENEW = 15

export const shuttingDown = (): Outgoing =>
  json(503, { error: { code: 'unavailable', message: 'The server is shutting down.' } })

/** The open Server-Sent Events connections. Each is a POST, since it is the snapshots that say what may be heard. */
export class PushConnections {
  private readonly streams = new Set<PassThrough>()
  private readonly perSender = new Map<string, number>()
  private closings = 0

  /** Counts a connection against its sender's limit, and returns what gives it back. */
  private take(sender: string | undefined, most: number): () => void {
    if (sender === undefined) return () => {}
    const { perSender } = this
    const held = perSender.get(sender) ?? 0
    if (held >= most) throw overLimit('pushConnections', `${most} push connections are open already`, 429)
    perSender.set(sender, held + 1)
    return () => {
      const left = (perSender.get(sender) as number) - 1
      if (left) perSender.set(sender, left)
      else perSender.delete(sender)
    }
  }

  async open(server: Server, visit: HttpVisit): Promise<Outgoing> {
    const { closings } = this
    const { commits } = checkRequest(await readJson(visit.incoming, server.limits.body), server.limits)
    const subscriptions = await subscriptionsOf(server, await visit.identify(), commits)
    // A shutdown that began meanwhile has not seen this connection, and would wait for it.
    if (closings !== this.closings) return shuttingDown()
    const giveBack = this.take(senderOf(visit), server.limits.pushConnections)
    const stream = new PassThrough()
    const write = (text: string): void => {
      if (stream.writableLength > MAX_BACKLOG) stream.destroy()
      else if (stream.writable) stream.write(text)
    }
    const send = (pushed: Pushed): void => write(`data: ${JSON.stringify(pushed)}\n\n`)
    let beats = 0
    const heartbeat = setInterval(() => {
      if (++beats > HEARTBEATS_TO_RENEW) stream.end()
      else if (beats === HEARTBEATS_TO_RENEW) send({ renew: true })
      else write(':\n\n')
    }, HEARTBEAT).unref()
    const cleanups = [giveBack, () => clearInterval(heartbeat), () => void this.streams.delete(stream)]
    const release = (): void => {
      for (const cleanup of cleanups.splice(0)) cleanup()
    }
    this.streams.add(stream.on('close', release))
    visit.incoming.onGone(() => stream.destroy())

    try {
      for (const channel of new Set(subscriptions.flatMap(({ channels }) => channels))) {
        const relay = (message: string): void => write(`data: {"event":${message}}\n\n`)
        cleanups.push(await (server.options.bus as Bus).subscribe(channel, relay, () => stream.end()))
      }
      const missed = await Promise.all(subscriptions.map(({ hasMissed }) => hasMissed()))
      const stale = subscriptions.filter((_, i) => missed[i]).map(({ id }) => id)
      send({ ready: { channels: Object.fromEntries(subscriptions.map(({ id, channels }) => [id, channels])), stale } })
    } catch (error) {
      stream.destroy()
      throw error
    } finally {
      if (stream.destroyed) release()
    }
    return { status: 200, headers: { 'content-type': 'text/event-stream', ...UNBUFFERED }, body: stream }
  }

  closeAll(): void {
    this.closings++
    for (const stream of this.streams) stream.end()
  }
}
