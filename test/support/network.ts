import type { AnyComponent, AppOptions } from 'tightwire'
import { type ClientComponent, createClient, type Storage } from 'tightwire/core'
import { commitRequest, componentsIn, quietApp } from './http'

export interface Flight {
  body: any
  /** Lets the request reach the server, and its response come back. */
  deliver(): Promise<void>
  /** The request is lost on its way out. */
  drop(): Promise<void>
  /** The server runs the request, and its response is lost. */
  loseReply(): Promise<void>
}

const drain = () => new Promise((resolve) => setImmediate(resolve))

/** A client with no DOM, whose clock and network the test works by hand. */
export async function connect(
  definition: AnyComponent,
  options: AppOptions & { props?: object; storage?: Storage; app?: any } = {},
) {
  const app = options.app ?? quietApp(options)
  const flights: Flight[] = []
  const sent: any[] = []
  const reported: unknown[] = []
  const timers = new Set<{ at: number; run: () => void }>()
  let now = 0

  const client = createClient({
    storage: options.storage,
    report: (error) => reported.push(error),
    clock: {
      after(delay, run) {
        const timer = { at: now + delay, run }
        timers.add(timer)
        return () => void timers.delete(timer)
      },
    },
    transport: (request, { onCancel }) =>
      new Promise((resolve, reject) => {
        const body = JSON.parse(JSON.stringify(request))
        const end = (reaches: boolean, returns: boolean) => async () => {
          flights.splice(flights.indexOf(flight), 1)
          const response = reaches && (await app.fetch(commitRequest(body)))
          if (response && returns) resolve({ status: response.status, body: await response.json() })
          else reject(new Error('lost'))
          await drain()
        }
        const flight: Flight = { body, deliver: end(true, true), drop: end(false, false), loseReply: end(true, false) }
        onCancel(() => flights.includes(flight) && flight.drop())
        sent.push(body)
        flights.push(flight)
      }),
  })

  function show(html: string) {
    for (const { id, snapshot, effects } of componentsIn(html)) {
      if (snapshot) client.add(snapshot, effects)
      else if (effects.link) client.components.get(id)!.link = effects.link
    }
    for (const component of client.components.values()) {
      const known = Object.values(component.parent?.data.memo.children ?? {})
      if (component.link && !known.some(([id]) => id === component.id)) client.remove(component)
    }
  }
  client.hooks.on('render', ({ reply }) => reply.html && show(reply.html))
  show(await app.mount(definition, options.props ?? {}))
  const root = [...client.components.values()][0] as ClientComponent

  /** Moves the clock on. */
  async function tick(milliseconds = 5) {
    const end = now + milliseconds
    for (;;) {
      const [next] = [...timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at)
      if (!next) break
      timers.delete(next)
      now = next.at
      next.run()
      await drain()
    }
    now = end
  }

  /** Runs the clock and delivers everything, until nothing is left. */
  async function settle() {
    while (timers.size || flights.length) {
      if (flights[0]) await flights[0].deliver()
      else await tick(Math.min(...[...timers].map(({ at }) => at)) - now)
    }
  }

  return { app, client, root, wire: root.$wire, flights, sent, reported, tick, settle, show }
}

export function mapStorage(): Storage & { items: Map<string, string> } {
  const items = new Map<string, string>()
  return {
    items,
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => void items.set(key, value),
    removeItem: (key) => void items.delete(key),
  }
}
