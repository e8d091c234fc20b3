import type { Server as HttpServer, ServerResponse } from 'node:http'
import { type AnyComponent, type Context, type Server, TightwireError } from '@tightwire/core'
import type { Dict } from '@tightwire/core/client'
import type { App, HostOptions, MountArguments, MountOptions, ScriptOptions } from './app-types'
import { serveAsset } from './assets'
import { serveBuilt } from './bundle'
import { handleCommits } from './commits'
import { createCoreServer } from './core-server'
import { headTags, type Uses } from './head'
import { compress, isWorthCompressing } from './http/compress'
import { fromRequest, toResponse } from './http/fetch'
import { type Incoming, type Outgoing, pathOf } from './http/incoming'
import { json } from './http/json'
import { NodeIncoming, respond } from './http/node'
import { Lifetime } from './lifetime'
import { channels } from './observe'
import type { AppOptions } from './options'
import { checkOrigin } from './origin'
import {
  defaultLayout,
  errorPage,
  type Page,
  type PageOptions,
  PRIVATE,
  redirectTo,
  renderPage,
  routeOf,
} from './pages'
import { PushConnections, shuttingDown } from './push'
import { compileRoute } from './routes'
import { receiveBytes, servePreview } from './uploads/routes'
import { Uploads } from './uploads/uploads'
import { HttpVisit } from './visit'

const NOT_FOUND = { code: 'not_found', message: 'There is no such page.', status: 404 } as const

type Handler = (visit: HttpVisit) => Promise<Outgoing>

const givenContext = (host: HostOptions | undefined): { context: Context } | undefined =>
  host && Object.hasOwn(host, 'context') ? (host as { context: Context }) : undefined

/** Keeps a host's page out of shared caches, unless the host has said otherwise, and gives it the session's cookie. */
function markResponse(response: ServerResponse | Headers, visit: HttpVisit): void {
  const { cookie } = visit
  visit.cookie = undefined
  if (response instanceof Headers) {
    if (!response.has('cache-control')) response.set('cache-control', PRIVATE)
    if (cookie) response.append('set-cookie', cookie)
  } else if (!response.headersSent) {
    if (!response.hasHeader('cache-control')) response.setHeader('cache-control', PRIVATE)
    if (cookie) response.appendHeader('set-cookie', cookie)
  }
}

class NodeApp implements App {
  private readonly server: Server
  private readonly options: AppOptions
  private readonly base: string
  private readonly uploads: Uploads
  private readonly push = new PushConnections()
  private readonly lifetime = new Lifetime(() => this.push.closeAll())
  private readonly pages: Page[] = []
  /** Components that are mounted for one request share its visit, and so its context and session. */
  private readonly visits = new WeakMap<object, Promise<HttpVisit>>()

  /** What has been mounted for a request, for the head of its page. */
  private readonly uses = new WeakMap<object, Uses[]>()

  constructor(given: AppOptions) {
    const basePath = (given.basePath ?? '').replace(/\/$/, '')
    if (!/^(\/[\w.~-]+)*$/.test(basePath)) {
      throw new TightwireError('invalid_config', `basePath must be a path such as /shop, not "${given.basePath}".`)
    }
    this.options = { ...given, basePath }
    this.base = `${basePath}/_tightwire`
    this.server = createCoreServer(this.options, this.base)
    this.uploads = new Uploads(this.server, given.uploads)
  }

  page<D extends AnyComponent>(path: string, definition: D, options: PageOptions<D> = {}): App {
    const plan = this.server.register(definition)
    const { match, names } = compileRoute(path)
    const isUsedElsewhere = typeof options.props === 'function' || options.middleware?.length
    const stray = !isUsedElsewhere && names.find((name) => !Object.hasOwn(plan.props, name))
    const unknown = options.middleware?.find((name) => !Object.hasOwn(this.options.middleware ?? {}, name))
    if (stray || unknown) {
      const problem = stray
        ? `has "${stray}", which is not a prop of component "${plan.name}"`
        : `names "${unknown}", which is not in createApp({ middleware })`
      throw new TightwireError('invalid_config', `The route ${path} ${problem}.`)
    }
    this.pages.push({ match, definition, options: options as PageOptions })
    return this
  }

  readonly fetch: App['fetch'] = async (request, host) => {
    const incoming = fromRequest(request, typeof host?.address === 'string' ? host.address : undefined)
    return toResponse((await this.route(incoming, host)) ?? errorPage(NOT_FOUND), request.method)
  }

  readonly node: App['node'] = (request, response, next) => {
    const answer = this.route(new NodeIncoming(request, response))
    if (!answer && next) return next()
    Promise.resolve(answer ?? errorPage(NOT_FOUND))
      .then((outgoing) => respond(response, outgoing))
      .catch((error) => response.destroy(error))
  }

  listen(port = 3000, host?: string): Promise<HttpServer> {
    return this.lifetime.listen(this.node, port, host)
  }

  async close(): Promise<void> {
    this.uploads.stopSweeping()
    await this.lifetime.close()
  }

  async mount<D extends AnyComponent>(definition: D, ...[props, given]: MountArguments<D>): Promise<string> {
    const options: MountOptions = given ?? {}
    const {
      request = new Request(`http://localhost${this.options.basePath}/`),
      response = (request as { res?: ServerResponse }).res,
    } = options
    let visiting = this.visits.get(request)
    const hosts = givenContext(options)
    if (!visiting || (hosts && hosts.context !== (await visiting).context)) {
      const incoming = 'rawHeaders' in request ? new NodeIncoming(request) : fromRequest(request)
      visiting = new HttpVisit(incoming, this.options, !!response, hosts).identify()
      this.visits.set(request, visiting)
    }
    const visit = await visiting
    if (response) visit.canSetCookie = true
    const route = routeOf(options.middleware, options.params)
    const { html, assets, regions } = await this.traced(definition, () =>
      this.server.mount(definition, (props ?? {}) as Dict, visit, { route }),
    )
    this.uses.set(request, [...(this.uses.get(request) ?? []), { assets, regions }])
    if (response) markResponse(response, visit)
    return html
  }

  scripts({ nonce, request }: ScriptOptions = {}): string {
    return `${headTags(this.base, this.options, (request && this.uses.get(request)) ?? [], nonce)}`
  }

  broadcast(channel: string, event: string, payload?: unknown): Promise<void> {
    return this.server.broadcast(channel, event, payload)
  }

  forgetTag(...tags: string[]): Promise<void> {
    return this.server.forgetTag(...tags)
  }

  private traced<T>(definition: AnyComponent, run: () => Promise<T>): Promise<T> {
    return channels.mount.tracePromise(run, { component: definition?.name }) as unknown as Promise<T>
  }

  /** Tightwire's own endpoints, by what follows their base. */
  private endpoint(name: string): Handler | undefined {
    const { server, options, uploads } = this
    if (name.startsWith('upload/')) return (visit) => receiveBytes(uploads, visit, name.slice('upload/'.length))
    if (name.startsWith('preview/')) return (visit) => servePreview(uploads, visit, name.slice('preview/'.length))
    if (name !== 'commit' && name !== 'push') return
    return (visit) => {
      if (visit.incoming.method !== 'POST')
        throw new TightwireError('method_not_allowed', 'This endpoint takes a POST.', { status: 405 })
      checkOrigin(visit, options.origins)
      if (name === 'commit') return handleCommits(server, visit, this.lifetime)
      if (this.lifetime.closing) return Promise.resolve(shuttingDown())
      return this.push.open(server, visit)
    }
  }

  /** Finds what answers a request. It returns nothing, at once, for one that is not ours. */
  private route(incoming: Incoming, host?: HostOptions): Promise<Outgoing> | Outgoing | undefined {
    const { server, options, base } = this
    const path = pathOf(incoming.url)
    const isRead = incoming.method === 'GET' || incoming.method === 'HEAD'
    if (path.startsWith(`${base}/`)) {
      const name = path.slice(base.length + 1)
      const handler = this.endpoint(name)
      return handler
        ? this.answer(incoming, host, true, handler)
        : isRead
          ? serveAsset(incoming, name, server.files)
          : undefined
    }
    const built = isRead && options.bundle && serveBuilt(options.bundle['~bundle'], incoming, path)
    if (built) return built
    if (!isRead || !`${path}/`.startsWith(`${options.basePath}/`)) return
    for (const page of this.pages) {
      const params = page.match(path.slice(options.basePath?.length) || '/')
      if (!params) continue
      return this.answer(incoming, host, false, async (visit) => {
        this.visits.set((await visit.identify()).request, Promise.resolve(visit))
        const shell = {
          layout: options.layout ?? defaultLayout,
          scripts: (uses: Uses) => headTags(base, options, [uses]),
        }
        return this.traced(page.definition, () => renderPage(server, page, params, visit, shell))
      })
    }
  }

  private async answer(
    incoming: Incoming,
    host: HostOptions | undefined,
    asJson: boolean,
    handle: Handler,
  ): Promise<Outgoing> {
    const visit = new HttpVisit(incoming, this.options, true, givenContext(host))
    let outgoing: Outgoing
    this.lifetime.begin()
    try {
      outgoing = await handle(visit)
    } catch (thrown) {
      const error = this.server.failure(thrown, visit)
      outgoing = asJson
        ? json(error.status ?? 500, { error })
        : error.redirect
          ? redirectTo(error.redirect, visit)
          : errorPage(error)
    }
    this.lifetime.end()
    visit.canSetCookie = false
    if (visit.cookie) outgoing.headers['set-cookie'] = visit.cookie
    if (this.lifetime.closing && incoming.node?.httpVersionMajor === 1) outgoing.headers.connection = 'close'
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
