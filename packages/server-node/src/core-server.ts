import { createServer, type Server, type Store, type Visit } from '@tightwire/core'
import type { CachedRender } from '@tightwire/core/host'
import { LRUCache } from 'lru-cache'
import { createSigner } from './keys'
import { memoryBus } from './memory-bus'
import { memoryStore } from './memory-store'
import { channels, observe } from './observe'
import type { AppOptions } from './options'
import { withReceipt } from './receipts'
import { resolveSecrets } from './secrets'
import { uploadsFeature } from './uploads/feature'

/** The default store. In production it says, once, what it cannot do for sessions. */
function defaultStore(dev: boolean): Store {
  const store = memoryStore()
  let hasWarned = dev
  return {
    ...store,
    set(key, value, seconds) {
      if (!hasWarned && key.startsWith('session:')) {
        hasWarned = true
        console.warn(
          'Tightwire keeps sessions in memory, so they end with this process and no other sees them. Give createApp a store, such as that of tightwire/redis.',
        )
      }
      return store.set(key, value, seconds)
    },
  }
}

/** Core's server, with Node's keys, stores and tracing. */
export function createCoreServer(options: AppOptions, base: string): Server {
  const { commitMiddleware = [], renderCache = 64 * 1024 * 1024, onError = (error) => console.error(error) } = options
  const bundle = options.bundle?.['~bundle']
  const dev = options.dev ?? bundle?.dev ?? /^(|development|test)$/.test(process.env.NODE_ENV ?? '')
  const report = (error: unknown, visit: Visit): void => {
    channels.error.publish({ error, context: visit.context })
    try {
      onError(error, visit)
    } catch (second) {
      console.error(error, second)
    }
  }
  return createServer({
    signer: createSigner(resolveSecrets(options.secret, dev)),
    store: options.store ?? defaultStore(dev),
    bus: options.bus ?? memoryBus(),
    renders:
      renderCache > 0
        ? new LRUCache<string, CachedRender>({ maxSize: renderCache, sizeCalculation: ({ bytes }) => bytes })
        : undefined,
    components: options.components,
    regions: { ...bundle?.renderers, ...options.regions },
    limits: options.limits,
    release: options.release,
    maxAge: options.maxAge,
    middleware: options.middleware,
    sessionSeconds: options.session?.seconds,
    translate: options.translate,
    browser: { progress: options.progress, parallel: options.uploads?.parallel, timeout: options.timeout },
    dev,
    base,
    onError: report,
    around: (instance, commit, run) =>
      observe(commitMiddleware, instance, commit, commit.receipt ? () => withReceipt(instance, commit, run) : run),
    features: [uploadsFeature, ...(options.plugins ?? []).map((plugin) => plugin['~feature'])],
  })
}
