import { type Failure, TightwireError } from '../protocol/error'
import type { Asset, Commit, CommitResponse, Effects, Frame, Reply, Settings, Success } from '../protocol/messages'
import { suggest } from '../protocol/nearest'
import type { Route, SnapshotData } from '../protocol/snapshot'
import { type Dict, mapValues } from '../protocol/values'
import { abort } from './abort'
import type { Blueprint } from './blueprint'
import { definitionError } from './builder'
import type { AnyComponent } from './definition'
import { type Bus, DEFAULT_LIMITS, type Limits, type Signer, type Store, type Visit } from './environment'
import { builtInFeatures } from './features'
import { forgetTags } from './features/computed/cache'
import type { Download } from './features/download'
import type { RenderCache } from './features/patching'
import { PageRegions, prerender, type ServerRegions } from './features/prerender'
import { prepareBroadcast } from './features/push'
import type { Translate } from './features/validation/messages'
import { Exchange, type Feature, Instance, scopePrototype } from './instance'
import * as kernel from './kernel'
import { type Middleware, runMiddleware } from './middleware'
import { mountedHtml } from './output'
import { createPlan, type Plan } from './plan'
import { parseProps } from './props'
import { countFailedSignature, countRequest } from './rates'
import { applyCommit } from './reply'
import { checkRequest } from './request'
import { openSnapshot } from './signing'
import { expired } from './state'

/** What a host gives to `createServer`. */
export interface ServerOptions {
  signer: Signer
  store: Store
  bus?: Bus | undefined
  /** Recent renders, so that a reply can be the difference from one. Without it, replies hold whole renders. */
  renders?: RenderCache | undefined
  components?: readonly AnyComponent[] | undefined
  /** Renders the regions that have `ssr`. Without it, they keep their fallback. */
  regions?: ServerRegions | undefined
  limits?: Partial<Limits> | undefined
  /** Puts the message and the stack of a thrown error in its reply. */
  dev?: boolean | undefined
  /** The prefix of Tightwire's own URLs. */
  base?: string | undefined
  /** How long an unused session lasts. */
  sessionSeconds?: number | undefined
  translate?: Translate | undefined
  /** A snapshot of another release is refused. */
  release?: string | undefined
  /** A snapshot that is older than this many seconds is refused. */
  maxAge?: number | undefined
  middleware?: Dict<Middleware> | undefined
  /** Settings for the browser's side. */
  browser?: Pick<Settings, 'progress' | 'parallel' | 'timeout'> | undefined
  /** Wraps each commit, once its snapshot is verified and its middleware has let it in. */
  around?: ((instance: Instance, commit: Commit, run: () => Promise<Success>) => Promise<Reply>) | undefined
  /** The time in milliseconds. The default is `Date.now`. */
  now?: (() => number) | undefined
  /** Hears of each fault: an error that is not the request's own doing. */
  onError?: ((error: unknown, visit: Visit) => void) | undefined
  /** For Tightwire's own optional parts. */
  features?: readonly Feature[] | undefined
}

export interface MountOptions {
  fromRoute?: string[]
  route?: Route | undefined
}

export interface Mounted {
  html: string
  redirect: Effects['redirect']
  /** The component's scope, as its callbacks get it. */
  scope: object
  /** What its components need in the browser, and the names of its regions. */
  assets: Asset[]
  regions: string[]
}

export interface Handled {
  status: number
  response: CommitResponse
  downloads: Download[]
}

/** Mounts components and applies commits. It keeps nothing that it needs between requests. */
export class Server {
  readonly signer: Signer
  readonly store: Store
  readonly limits: Limits
  readonly dev: boolean
  readonly now: () => number
  readonly settings: Settings
  readonly scopePrototype: object
  readonly calls: Map<string, NonNullable<Feature['calls']>[string]>
  /** The style sheets and scripts of the registered components, by the end of their URL. */
  readonly files: Dict<string> = {}
  private readonly features: Feature[]
  private readonly plans = new Map<string, { blueprint: Blueprint; plan: Plan }>()

  constructor(readonly options: ServerOptions) {
    this.signer = options.signer
    this.store = options.store
    this.limits = mapValues(
      DEFAULT_LIMITS as unknown as Dict<number>,
      (fallback, name) => options.limits?.[name as keyof Limits] ?? fallback,
    ) as unknown as Limits
    this.dev = !!options.dev
    this.now = options.now ?? (() => Date.now())
    const { calls, updates, components } = options.limits ?? {}
    this.settings = {
      base: options.base ?? '/_tightwire',
      dev: this.dev || undefined,
      calls,
      updates,
      components,
      ...options.browser,
    }
    this.features = [...builtInFeatures, ...(options.features ?? [])]
    this.scopePrototype = scopePrototype(this.features)
    this.calls = new Map(this.features.flatMap((feature) => Object.entries(feature.calls ?? {})))
    for (const definition of options.components ?? []) this.register(definition)
  }

  /** Makes a component known, so that its commits can be applied. */
  register(definition: AnyComponent): Plan {
    const blueprint = definition?.['~blueprint']
    if (!blueprint) throw new TightwireError('invalid_config', `Expected a component(), but got ${typeof definition}.`)
    const known = this.plans.get(blueprint.name)
    if (known?.blueprint === blueprint) return known.plan
    if (known) throw definitionError(blueprint.name, 'another component is registered under the same name.')
    const plan = createPlan(blueprint, this.features, this.settings.base, (text) => this.signer.digest(text))
    Object.assign(this.files, plan.files)
    this.plans.set(blueprint.name, { blueprint, plan })
    return plan
  }

  /** The plan of a component that must already be registered: another process has to know it too. */
  planOf(definition: AnyComponent | string, parent: string): Plan {
    const name = typeof definition === 'string' ? definition : definition.name
    const known = this.plans.get(name)
    if (known) return typeof definition === 'string' ? known.plan : this.register(definition)
    throw new TightwireError(
      'unknown_component',
      `Component "${parent}" renders "${name}", which is not registered.${suggest(name, this.plans.keys())} ` +
        'Add its definition to createApp({ components: [...] }).',
    )
  }

  /** Creates a component and renders it. A prop in `fromRoute` that is not valid is a 404, not a fault. */
  async mount(
    definition: AnyComponent,
    props: Dict,
    visit: Visit,
    { fromRoute, route }: MountOptions = {},
  ): Promise<Mounted> {
    const plan = this.register(definition)
    const instance = new Instance(new Exchange(this, visit), plan, this.signer.randomId())
    instance.types = { [plan.name]: plan.meta }
    instance.memo.route = route
    const page = new PageRegions()
    instance.exchange.page = page
    if (route) await runMiddleware(this, visit, route)
    const parsed = await parseProps(plan, props).catch((error: TightwireError) =>
      fromRoute?.includes(error.path?.[0] as string) ? abort(404, 'There is no such page.') : Promise.reject(error),
    )
    const outcome = await kernel.mount(instance, parsed)
    Object.assign(instance.effects, { types: instance.types, settings: this.settings })
    return {
      html: await prerender(mountedHtml(instance, outcome).html, page, instance),
      redirect: instance.effects.redirect,
      scope: instance.scope,
      assets: Object.values(instance.types).flatMap((meta) => meta.assets ?? []),
      regions: [...page.names],
    }
  }

  /** Answers the parsed body of a commit request. It never throws: a failure is a reply. `emit` takes what actions stream. */
  async handle(body: unknown, visit: Visit, emit?: (frame: Frame) => void | Promise<void>): Promise<Handled> {
    const exchange = new Exchange(this, visit, emit)
    const replies: Reply[] = []
    try {
      const request = checkRequest(body, this.limits)
      visit.url = request.url
      await countRequest(this, visit)
      // Parents come before their children, which may be handed new props.
      for (const commit of request.commits) {
        const files = exchange.downloads.length
        try {
          replies.push(await applyCommit(exchange, commit))
        } catch (error) {
          for (const download of exchange.downloads.splice(files)) download.discard()
          replies.push({ error: this.failure(await countFailedSignature(this, visit, error), visit) })
        }
      }
    } catch (error) {
      const failure = this.failure(error, visit)
      return { status: failure.status ?? 500, response: { error: failure }, downloads: [] }
    }
    const error = replies.some((reply) => !reply.error && !reply.skip)
      ? undefined
      : replies.find((reply) => reply.error)?.error
    return {
      status: error?.status ?? 200,
      response: error ? { error, replies } : { replies },
      downloads: exchange.downloads,
    }
  }

  /** Verifies a snapshot, runs its page's middleware, and makes the instance that it is for. */
  async open(exchange: Exchange, snapshot: string, merges?: string[]): Promise<[Instance, SnapshotData]> {
    const saved = openSnapshot(this.signer, snapshot, merges)
    const { release, maxAge = Infinity } = this.options
    const plan = this.plans.get(saved.name)?.plan
    if (!plan) throw expired(saved.name, 'this app has no such component')
    if (saved.release !== release) throw expired(saved.name, 'it is from another release')
    if (this.now() / 1000 - saved.at > maxAge + 1) throw expired(saved.name, `it is more than ${maxAge} seconds old`)
    // The middleware comes first, so that someone who has signed out is sent to sign in.
    if (saved.memo.route) await runMiddleware(this, exchange.visit, saved.memo.route, saved.name)
    if (saved.user !== this.userTag(exchange.visit)) throw expired(saved.name, 'it was made for another user')
    const instance = new Instance(exchange, plan, saved.id)
    instance.outdated = saved.types !== plan.types
    return [instance, saved]
  }

  /** Sends an event to the components that subscribe to a channel. */
  async broadcast(channel: string, event: string, payload?: unknown): Promise<void> {
    await prepareBroadcast(this, channel, event, payload)()
  }

  /** Drops every cached computed value that has one of these tags. */
  forgetTag(...tags: string[]): Promise<void> {
    return forgetTags(this, tags)
  }

  /** What a snapshot holds in place of the user's id. */
  userTag({ user }: Visit): string | undefined {
    return user === undefined ? undefined : this.signer.digest(`user:${user}`)
  }

  /** What the browser may know of an error. A fault is reported, and described only in development. */
  failure(error: unknown, visit: Visit): Failure {
    if (error instanceof TightwireError && error.status) {
      if (error.status >= 500 && error.code !== 'aborted') this.options.onError?.(error, visit)
      return {
        code: error.code,
        message: error.message,
        status: error.status,
        path: error.path,
        redirect: error.redirect,
      }
    }
    this.options.onError?.(error, visit)
    if (!this.dev) return { code: 'server_error', message: 'Something went wrong on the server.', status: 500 }
    const { message = String(error), stack } = error instanceof Error ? error : {}
    return { code: error instanceof TightwireError ? error.code : 'server_error', message, stack, status: 500 }
  }
}

/** Creates the server's side, for a host that brings its own HTTP. Apps on Node use `createApp`. */
export const createServer = (options: ServerOptions): Server => new Server(options)
