import {
  createServer as createHttpServer,
  type Server as HttpServer,
  type IncomingMessage,
  type ServerResponse,
} from 'node:http'
import { type AnyComponent, createServer, type InputOf, type Server, TightwireError } from '@tightwire/core'
import type { Dict } from '@tightwire/core/client'
import type { CachedRender } from '@tightwire/core/host'
import { LRUCache } from 'lru-cache'
import { scriptTags, serveAsset } from './assets'
import { handleCommits, json } from './commits'
import { compress, isWorthCompressing } from './http/compress'
import { fromRequest, toResponse } from './http/fetch'
import { type Incoming, type Outgoing, pathOf } from './http/incoming'
import { NodeIncoming, respond } from './http/node'
import { createSigner, resolveSecrets } from './keys'
import { memoryBus } from './memory-bus'
import { memoryStore } from './memory-store'
import type { AppOptions } from './options'
import { checkOrigin } from './origin'
import { defaultLayout, errorPage, type Page, type PageOptions, renderPage } from './pages'
import { PushConnections } from './push'
import { compileRoute } from './routes'
import { uploadsFeature } from './uploads/feature'
import { receiveBytes, servePreview } from './uploads/routes'
import { Uploads } from './uploads/uploads'
import { HttpVisit } from './visit'

export interface MountOptions {
  /** The request for the page: a `Request`, or Node's own. It gives the component its context, URL and session. */
  request?: Request | IncomingMessage
}

type MountArguments<D extends AnyComponent> =
  Record<string, never> extends InputOf<D>
    ? [props?: InputOf<D>, options?: MountOptions]
    : [props: InputOf<D>, options?: MountOptions]

/** A set of components and pages, and the endpoints that the browser talks to. */
export interface App {
  /** Serves a component at a path. `:name` and `*name` in the path become its props. */
  page<D extends AnyComponent>(path: string, definition: D, options?: PageOptions<D>): App
  /** Answers a web-standard request, with 404 if it is not the app's. */
  readonly fetch: (request: Request) => Promise<Response>
  /** Answers a Node request. One that is not the app's goes to `next`, or gets 404. */
  readonly node: (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void) => void
  /** Starts an HTTP server. */
  listen(port?: number, host?: string): Promise<HttpServer>
  /** A component's HTML, for a page that another server renders. */
  mount<D extends AnyComponent>(definition: D, ...rest: MountArguments<D>): Promise<string>
  /** The tags that load Tightwire, for the head of such a page. */
  scripts(options?: { nonce?: string }): string
  /** Sends an event to the components that subscribe to a channel, on every open page. */
  broadcast(channel: string, event: string, payload?: unknown): Promise<void>
  /** Drops every cached computed value that has one of these tags. */
  forgetTag(...tags: string[]): Promise<void>
}

const NOT_FOUND = { code: 'not_found', message: 'There is no such page.', status: 404 } as const

class NodeApp implements App {
  private readonly server: Server
  private readonly options: AppOptions
  private readonly base: string
  private readonly uploads: Uploads
  private readonly push = new PushConnections()
  private readonly pages: Page[] = []
  /** Components that are mounted for one request share its visit, and so its context and session. */
  private readonly visits = new WeakMap<object, Promise<HttpVisit>>()

  constructor(given: AppOptions) {
    const basePath = (given.basePath ?? '').replace(/\/$/, '')
    if (!/^(\/[\w.~-]+)*$/.test(basePath)) {
      throw new TightwireError('invalid_config', `basePath must be a path such as /shop, not "${given.basePath}".`)
    }
    const options = { ...given, basePath }
    const dev = options.dev ?? /^(|development|test)$/.test(process.env.NODE_ENV ?? '')
    const { onError = (error) => console.error(error), renderCache: renderBytes = 64 * 1024 * 1024 } = options
    this.options = options
    this.base = `${basePath}/_tightwire`
    this.server = createServer({
      signer: createSigner(resolveSecrets(options.secret, dev)),
      store: options.store ?? memoryStore(),
      bus: options.bus ?? memoryBus(),
      renders:
        renderBytes > 0
          ? new LRUCache<string, CachedRender>({ maxSize: renderBytes, sizeCalculation: ({ bytes }) => bytes })
          : undefined,
      progress: options.progress,
      components: options.components,
      limits: options.limits,
      dev,
      base: this.base,
      sessionSeconds: options.session?.seconds,
      translate: options.translate,
      onError,
      features: [uploadsFeature, ...(options.plugins ?? []).map((plugin) => plugin['~feature'])],
    })
    this.server.settings.parallel = options.uploads?.parallel
    this.uploads = new Uploads(this.server, options.uploads)
  }

  page<D extends AnyComponent>(path: string, definition: D, options: PageOptions<D> = {}): App {
    const plan = this.server.register(definition)
    const { match, names } = compileRoute(path)
    const stray =
      typeof options.props === 'function' ? undefined : names.find((name) => !Object.hasOwn(plan.props, name))
    if (stray) {
      throw new TightwireError(
        'invalid_config',
        `The route ${path} has "${stray}", which is not a prop of component "${plan.name}".`,
      )
    }
    this.pages.push({ match, definition, options: options as PageOptions })
    return this
  }

  readonly fetch = async (request: Request): Promise<Response> =>
    toResponse((await this.route(fromRequest(request))) ?? errorPage(NOT_FOUND), request.method)

  readonly node: App['node'] = (request, response, next) => {
    const answer = this.route(new NodeIncoming(request, response))
    if (!answer && next) return next()
    Promise.resolve(answer ?? errorPage(NOT_FOUND))
      .then((outgoing) => respond(response, outgoing))
      .catch((error) => response.destroy(error))
  }

  listen(port = 3000, host?: string): Promise<HttpServer> {
    const server = createHttpServer(this.node)
    return new Promise((resolve, reject) => {
      server.once('error', reject).listen(port, host, () => resolve(server.off('error', reject)))
    })
  }

  async mount<D extends AnyComponent>(definition: D, ...[props, options]: MountArguments<D>): Promise<string> {
    const request = options?.request ?? new Request(`http://localhost${this.options.basePath}/`)
    let visit = this.visits.get(request)
    if (!visit) {
      const incoming = 'rawHeaders' in request ? new NodeIncoming(request) : fromRequest(request)
      visit = new HttpVisit(incoming, this.options, false).identify()
      this.visits.set(request, visit)
    }
    return (await this.server.mount(definition, (props ?? {}) as Dict, await visit)).html
  }

  scripts(options?: { nonce?: string }): string {
    return `${scriptTags(this.base, this.options, options?.nonce)}`
  }

  broadcast(channel: string, event: string, payload?: unknown): Promise<void> {
    return this.server.broadcast(channel, event, payload)
  }

  forgetTag(...tags: string[]): Promise<void> {
    return this.server.forgetTag(...tags)
  }

  /** Finds what answers a request. It returns nothing, at once, for one that is not ours. */
  private route(incoming: Incoming): Promise<Outgoing> | Outgoing | undefined {
    const { server, options, base } = this
    const path = pathOf(incoming.url)
    const isRead = incoming.method === 'GET' || incoming.method === 'HEAD'
    if (path === `${base}/commit` || path === `${base}/push`) {
      return this.answer(incoming, true, (visit) => {
        if (incoming.method !== 'POST')
          throw new TightwireError('method_not_allowed', 'This endpoint takes a POST.', { status: 405 })
        checkOrigin(visit, options.origins)
        return path.endsWith('push') ? this.push.open(server, visit) : handleCommits(server, visit)
      })
    }
    const [, kind, token = ''] =
      (path.startsWith(base) && /^\/(upload|preview)\/(.+)/.exec(path.slice(base.length))) || []
    if (kind)
      return this.answer(incoming, true, (visit) =>
        (kind === 'upload' ? receiveBytes : servePreview)(this.uploads, visit, token),
      )
    if (!isRead || !`${path}/`.startsWith(`${options.basePath}/`)) return
    if (path.startsWith(`${base}/`)) return serveAsset(incoming, path.slice(base.length + 1))
    for (const page of this.pages) {
      const params = page.match(path.slice(options.basePath?.length) || '/')
      if (!params) continue
      return this.answer(incoming, false, async (visit) => {
        this.visits.set((await visit.identify()).request, Promise.resolve(visit))
        const shell = { layout: options.layout ?? defaultLayout, scripts: scriptTags(base, options) }
        return renderPage(server, page, params, visit, shell)
      })
    }
  }

  private async answer(
    incoming: Incoming,
    asJson: boolean,
    handle: (visit: HttpVisit) => Promise<Outgoing>,
  ): Promise<Outgoing> {
    const visit = new HttpVisit(incoming, this.options, true)
    let outgoing: Outgoing
    try {
      outgoing = await handle(visit)
    } catch (thrown) {
      const error = this.server.failure(thrown, visit)
      outgoing = asJson ? json(error.status ?? 500, { error }) : errorPage(error)
    }
    visit.canSetCookie = false
    if (visit.cookie) outgoing.headers['set-cookie'] = visit.cookie
    return this.options.compress !== false && isWorthCompressing(outgoing) ? compress(incoming, outgoing) : outgoing
  }
}

/**
 * Creates an app.
 *
 * @example
 * const app = createApp({ secret: process.env.TIGHTWIRE_SECRET })
 * app.page('/', Counter)
 * await app.listen(3000, '127.0.0.1')
 */
export const createApp = (options: AppOptions = {}): App => new NodeApp(options)
