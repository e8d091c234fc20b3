import { type Bus, type Store, TightwireError } from '@tightwire/core'
import { createClient } from 'redis'

/** The options of {@link redis}. */
export interface RedisOptions {
  /** Such as `redis://127.0.0.1:6379`, or `rediss://` for TLS. */
  url: string
  /** Starts every key and channel. The default is `tightwire:`. */
  prefix?: string
  /** How long to wait for Redis, in milliseconds. The default is 1000. */
  timeout?: number
}

/** What {@link redis} returns: a store and a bus for `createApp`, and what closes their connections. */
export interface Redis {
  store: Store
  bus: Bus
  close(): Promise<void>
}

const INCREMENT = `local count = redis.call('INCRBY', KEYS[1], ARGV[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return count`

const milliseconds = (seconds: number): number => Math.max(1, Math.ceil(seconds * 1000))

/** A connection that never queues: while Redis is down, a command fails at once, and it reconnects by itself. */
function connect(url: string, timeout: number, onLost: () => void = () => {}) {
  const client = createClient({
    url,
    disableOfflineQueue: true,
    socket: { connectTimeout: timeout, reconnectStrategy: (tries) => Math.min(50 * 2 ** tries, 1000) },
  })
  // Commands that come while the app starts wait for the first attempt.
  const attempted = new Promise((resolve) => client.once('ready', resolve).once('error', resolve))
  client.on('error', onLost).on('reconnecting', onLost)
  client.connect().catch(() => {})

  async function command<T>(send: (connected: typeof client) => Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined
    const silence = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`No answer in ${timeout} ms.`)), timeout)
    })
    try {
      return await Promise.race([attempted.then(() => send(client)), silence])
    } catch (cause) {
      throw new TightwireError('unavailable', 'Redis cannot be reached.', { status: 503, cause })
    } finally {
      clearTimeout(timer)
    }
  }
  return { command, close: () => void (client.isOpen && client.destroy()) }
}

/**
 * A store and a bus that several processes share.
 *
 * @example
 * const { store, bus } = redis({ url: process.env.REDIS_URL })
 * createApp({ store, bus })
 */
export function redis({ url, prefix = 'tightwire:', timeout = 1000 }: RedisOptions): Redis {
  if (!url) throw new TightwireError('invalid_config', 'redis() needs a url, such as redis://127.0.0.1:6379.')
  const main = connect(url, timeout)
  const subscriptions = new Set<() => void>()
  let subscriber: ReturnType<typeof connect> | undefined
  const expiring = (seconds: number) => ({ expiration: { type: 'PX', value: milliseconds(seconds) } }) as const
  return {
    store: {
      get: async (key) => ((await main.command((client) => client.get(prefix + key))) as string | null) ?? undefined,
      set: async (key, value, seconds) =>
        void (await main.command((client) => client.set(prefix + key, value, expiring(seconds)))),
      add: async (key, value, seconds) =>
        !!(await main.command((client) => client.set(prefix + key, value, { ...expiring(seconds), condition: 'NX' }))),
      increment: async (key, amount, seconds) =>
        Number(
          await main.command((client) =>
            client.eval(INCREMENT, { keys: [prefix + key], arguments: [`${amount}`, `${milliseconds(seconds)}`] }),
          ),
        ),
      delete: async (key) => void (await main.command((client) => client.del(prefix + key))),
    },
    bus: {
      publish: async (channel, message) =>
        void (await main.command((client) => client.publish(prefix + channel, message))),
      async subscribe(channel, onMessage, onLost) {
        subscriber ??= connect(url, timeout, () => {
          for (const lose of [...subscriptions]) lose()
        })
        const { command } = subscriber
        // If Redis is down the client keeps the listener, so it is also switched off.
        const listener = (message: string): void => (subscriptions.has(lose) ? onMessage(message) : end())
        const end = (): void => {
          subscriptions.delete(lose)
          command((client) => client.unsubscribe(prefix + channel, listener)).catch(() => {})
        }
        const lose = (): void => {
          end()
          onLost()
        }
        await command((client) => client.subscribe(prefix + channel, listener).then(() => subscriptions.add(lose)))
        return end
      },
    },
    async close() {
      main.close()
      subscriber?.close()
    },
  }
}
