import { STATUS_CODES } from 'node:http'
import { type AnyComponent, type Context, type Html, html, type InputOf, raw, type Server } from '@tightwire/core'
import { type Dict, type Failure, NAVIGATE_HEADER, REDIRECT_HEADER } from '@tightwire/core/client'
import { type Awaitable, type Route, runMiddleware, settle, stringify } from '@tightwire/core/host'
import type { Uses } from './head'
import type { Outgoing } from './http/incoming'
import type { Layout } from './options'
import type { Matcher } from './routes'
import type { HttpVisit } from './visit'

/** The options of `app.page`. */
export interface PageOptions<D extends AnyComponent = AnyComponent> {
  /** The document's title. A function gets the component as it was mounted. */
  title?:
    | string
    | ((page: {
        state: D['~types']['serverState']
        props: D['~types']['serverProps']
        computed: D['~types']['serverComputed']
        context: Context
      }) => Awaitable<string>)
  /** Names from `createApp({ middleware })`. They run now, and again on every request of this component and its children. */
  middleware?: readonly string[]
  /** Replaces the app's layout. */
  layout?: Layout
  /** Props besides the route's parameters. */
  props?:
    | Partial<InputOf<D>>
    | ((page: { params: Record<string, string>; request: Request; context: Context }) => Awaitable<Partial<InputOf<D>>>)
}

export interface Page {
  match: Matcher
  definition: AnyComponent
  options: PageOptions
}

export const defaultLayout: Layout = ({ content, title, scripts }) => html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
${scripts}
</head>
<body>
${content}
</body>
</html>`

/** A page holds snapshots, which are one user's. It is not `no-store`, which would disable the back/forward cache. */
export const PRIVATE = 'private, no-cache'
const PAGE_HEADERS = { 'content-type': 'text/html; charset=utf-8', 'cache-control': PRIVATE }

export const routeOf = (middleware: readonly string[] = [], params: Record<string, string> = {}): Route | undefined =>
  middleware.length ? { middleware: [...middleware], params } : undefined

/** A URL as a header can hold it. */
const toLocation = (url: string): string =>
  url.replace(/[\ud800-\udfff]/gu, '\ufffd').replace(/[^\x21-\x7e]+/g, encodeURIComponent)

export function redirectTo(url: string, { incoming }: HttpVisit): Outgoing {
  const [status, header] = incoming.header(NAVIGATE_HEADER) ? [204, REDIRECT_HEADER] : [302, 'location']
  return { status, headers: { [header]: toLocation(url), 'cache-control': 'no-store' } }
}

export async function renderPage(
  server: Server,
  { definition, options }: Page,
  params: Record<string, string>,
  visit: HttpVisit,
  shell: { layout: Layout; scripts: (uses: Uses) => Html },
): Promise<Outgoing> {
  const { context } = visit
  const route = routeOf(options.middleware, params)
  // Nothing of the page runs for someone whom its middleware refuses, its `props` included.
  if (route) await runMiddleware(server, visit, route)
  const more = (
    typeof options.props === 'function'
      ? await options.props({ params, request: visit.request, context })
      : options.props
  ) as Dict
  const fromRoute = Object.keys(params).filter((name) => !Object.hasOwn(more ?? {}, name))
  const mounted = await server.mount(definition, { ...params, ...more }, visit, { fromRoute, route })
  if (mounted.redirect) return redirectTo(mounted.redirect.url, visit)
  const title =
    typeof options.title === 'function'
      ? await options.title(mounted.scope as never)
      : (options.title ?? definition.name)
  const document = await (options.layout ?? shell.layout)({
    content: raw(mounted.html),
    title,
    scripts: shell.scripts(mounted),
    context,
    get request() {
      return visit.request
    },
  })
  return { status: 200, headers: { ...PAGE_HEADERS }, body: stringify((await settle(document, undefined)).tree) }
}

export function errorPage({ status = 500, message, stack }: Failure): Outgoing {
  const title = `${status} ${STATUS_CODES[status] ?? 'Error'}`
  const body = html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title><h1>${title}</h1><p>${message}</p>${stack && html`<pre>${stack}</pre>`}</html>`
  return { status, headers: { ...PAGE_HEADERS }, body: `${body}` }
}
