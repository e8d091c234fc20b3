import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { AnyComponent, Context, InputOf } from '@tightwire/core'
import type { PageOptions } from './pages'

/** What a host knows of a request that the `Request` does not say. */
export interface HostOptions {
  /** The context for this request, in place of what `createApp({ context })` would give. */
  context?: Context
  /** The address that it came from, for the rate limits. */
  address?: string | undefined
}

/** The options of `app.mount`. */
export interface MountOptions extends Pick<HostOptions, 'context'> {
  /** The request for the page: a `Request`, or Node's own. It gives the component its context, URL and session. */
  request?: Request | IncomingMessage
  /** The page's response, or its headers. It is marked private, and gets the session's cookie. Express's is found by itself. */
  response?: ServerResponse | Headers
  /** Names from `createApp({ middleware })`. They run now, and again on every request of this component and its children. */
  middleware?: readonly string[]
  /** The route's parameters, for that middleware. */
  params?: Record<string, string>
}

export type MountArguments<D extends AnyComponent> =
  Record<string, never> extends InputOf<D>
    ? [props?: InputOf<D>, options?: MountOptions]
    : [props: InputOf<D>, options?: MountOptions]

/** A set of components and pages, and the endpoints that the browser talks to. */
export interface App {
  /** Serves a component at a path. `:name` and `*name` in the path become its props. */
  page<D extends AnyComponent>(path: string, definition: D, options?: PageOptions<D>): App
  /** Answers a web-standard request, with 404 if it is not the app's. */
  readonly fetch: (request: Request, host?: HostOptions) => Promise<Response>
  /** Answers a Node request. One that is not the app's goes to `next`, or gets 404. */
  readonly node: (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void) => void
  /** Starts an HTTP server. */
  listen(port?: number, host?: string): Promise<Server>
  /** Stops the servers that `listen` started, closes push connections, and resolves once the commits under way have finished. */
  close(): Promise<void>
  /** A component's HTML, for a page that another server renders. A refusal rejects, with a `status` and perhaps a `redirect`. */
  mount<D extends AnyComponent>(definition: D, ...rest: MountArguments<D>): Promise<string>
  /** The tags that load Tightwire, for the head of such a page. */
  scripts(options?: ScriptOptions): string
  /** Sends an event to the components that subscribe to a channel, on every open page. */
  broadcast(channel: string, event: string, payload?: unknown): Promise<void>
  /** Drops every cached computed value that has one of these tags. */
  forgetTag(...tags: string[]): Promise<void>
}

/** The options of `app.scripts`. */
export interface ScriptOptions {
  /** The nonce of the page's content security policy. */
  nonce?: string
  /** Adds the styles and preloads of what has been mounted for this request. Without them, those load a moment later. */
  request?: Request | IncomingMessage
}
