import { TightwireError } from '../../protocol/error'
import type { Pushed } from '../../protocol/messages'
import { encode, equal } from '../../protocol/values'
import type { Visit } from '../environment'
import { Exchange, type Feature, type Instance } from '../instance'
import { admit } from '../kernel'
import { countFailedSignature, countRequest } from '../rates'
import type { Server } from '../server'

/** How long the time of a channel's last broadcast is kept. A page that takes longer to connect is refreshed anyway. */
const LAST_SECONDS = 3600
const lastKey = (server: Server, channel: string): string => `channel:${server.signer.digest(channel)}`

/** Encodes a broadcast now, and returns what sends it. */
export function prepareBroadcast(server: Server, channel: string, name: string, payload: unknown): () => Promise<void> {
  const { bus } = server.options
  if (!bus) throw new TightwireError('invalid_config', 'broadcast() needs a server with a bus.')
  const encoded = payload === undefined ? payload : encode(payload, `The broadcast "${name}"`)
  const message = JSON.stringify({
    id: server.signer.randomId(),
    channel,
    name,
    payload: encoded,
  } satisfies Pushed['event'])
  return async () => {
    await server.store.set(lastKey(server, channel), `${server.now()}`, LAST_SECONDS)
    await bus.publish(channel, message)
  }
}

class Outbox {
  readonly startedAt: number
  readonly broadcasts: (() => Promise<void>)[] = []

  constructor({ server }: Instance) {
    this.startedAt = server.now()
  }
}

async function noteChannels(instance: Instance): Promise<void> {
  const { plan, memo, scope } = instance
  const lists = await Promise.all(
    plan.channels.map((channel) => (typeof channel === 'string' ? channel : channel(scope))),
  )
  const names = [...new Set(lists.flat().filter((name): name is string => typeof name === 'string'))]
  if (!names.length) delete memo.channels
  else if (!equal(names, memo.channels?.names)) memo.channels = { names, since: instance.local(Outbox).startedAt }
}

/** `.subscribe` and `broadcast`. */
export const push: Feature = {
  scope: {
    broadcast: (instance) => (channel: string, name: string, payload?: unknown) => {
      instance.local(Outbox).broadcasts.push(prepareBroadcast(instance.server, channel, name, payload))
    },
  },
  hooks: {
    prepare: (instance) => void (instance.plan.channels.length && instance.local(Outbox)),
    sealing(instance) {
      const outbox = instance.existing(Outbox)
      if (!outbox) return
      return (async () => {
        if (instance.plan.channels.length && !instance.effects.redirect) await noteChannels(instance)
        for (const send of outbox.broadcasts) await send()
      })()
    },
  },
}

export interface Subscription {
  id: string
  channels: string[]
  /** Whether something was broadcast between the render and now. Ask once the subscriptions are in place. */
  hasMissed(): Promise<boolean>
}

/** The channels of the components that these snapshots stand for, where their guards still let the user in. */
export async function subscriptionsOf(
  server: Server,
  visit: Visit,
  commits: { snapshot: string; merges?: string[] | undefined }[],
): Promise<Subscription[]> {
  await countRequest(server, visit)
  const exchange = new Exchange(server, visit)
  const subscriptions: Subscription[] = []
  let refusal: unknown
  for (const { snapshot, merges } of commits) {
    try {
      const [instance, saved] = await server.open(exchange, snapshot, merges)
      if (!saved.memo.channels) continue
      const { names, since } = saved.memo.channels
      await admit(instance, saved, { snapshot, updates: [], calls: [] })
      const hasMissed = async (): Promise<boolean> => {
        const times = await Promise.all(names.map((name) => server.store.get(lastKey(server, name))))
        return server.now() - since > LAST_SECONDS * 1000 || times.some((time) => Number(time) >= since)
      }
      subscriptions.push({ id: saved.id, channels: names, hasMissed })
    } catch (error) {
      if (!(error instanceof TightwireError && error.status && error.status < 500)) throw error
      refusal ??= error
    }
  }
  if (refusal && !subscriptions.length) throw await countFailedSignature(server, visit, refusal)
  return subscriptions
}
