import type { IncomingMessage } from 'node:http'
import type {
  AnyComponent,
  Bus,
  Context,
  Html,
  Limits,
  Middleware,
  ServerRegions,
  Store,
  Translate,
} from '@tightwire/core'
import type { Awaitable, Feature } from '@tightwire/core/host'
import type { Bundle } from './bundle'
import type { CommitMiddleware } from './observe'
import type { UploadOptions } from './uploads/uploads'

/** What a layout is given. */
export interface LayoutParts {
  /** The page's component. */
  content: Html
  title: string
  /** The tags that load Tightwire. They belong in the head. */
  scripts: Html
  request: Request
  context: Context
}

/** Puts a page's component into a whole document. */
export type Layout = (parts: LayoutParts) => Awaitable<Html>

/** An optional part of Tightwire, such as `fakeData()`. */
export interface Plugin {
  /** For Tightwire's own use. */
  readonly '~feature': Feature
}

/** The options of `createApp`. */
export interface AppOptions {
  /** Signs snapshots. In a list, the first signs and all are accepted. Development makes its own if there is none. */
  secret?: string | readonly (string | undefined)[] | undefined
  /** Every component that is not a page. */
  components?: readonly AnyComponent[]
  /** Gives callbacks their `context`. `node` is the request as a Node host has it, with what its middleware added. */
  context?: (request: Request, host: { node: IncomingMessage | undefined }) => Awaitable<Context>
  /** Names the signed-in user. A snapshot works only for the user that it was made for. */
  identify?: (context: Context) => Awaitable<string | number | bigint | null | undefined>
  /** Checks that a page or `app.mount` names. Each runs again on every request of those components. */
  middleware?: Record<string, Middleware>
  /** Wraps every commit, outermost first, to log or to refuse it. */
  commitMiddleware?: readonly CommitMiddleware[]
  /** Change it to make the pages of earlier releases reload. */
  release?: string
  /** How many seconds a page may go unused before it must reload. The default is no limit. */
  maxAge?: number
  /** How many seconds the browser waits for a silent server. The default is 30. */
  timeout?: number
  layout?: Layout
  /** The URL of your own browser bundle, which calls `start()`. It is loaded in place of the prebuilt script. */
  entry?: string
  /** The browser's side of a Vite project, from `virtual:tightwire/server`. It takes the place of `entry` and `regions`. */
  bundle?: Bundle
  /** How the regions that have `ssr` render on the server. */
  regions?: ServerRegions
  /** Connects to an Alpine that the page loads by itself, before Tightwire or after. */
  alpine?: boolean
  /** The path that the app lives under, such as `/shop`. */
  basePath?: string
  /** Holds sessions and cached values. The default is `memoryStore()`. */
  store?: Store
  /** Carries broadcasts between processes. The default reaches this process only. */
  bus?: Bus
  /** The colour of the progress bar of `wire:navigate`, or `false` for none. */
  progress?: string | false
  session?: {
    /** How long an unused session lasts. The default is a week. */
    seconds?: number
    /** The cookie's name. The default is `tightwire_session`. */
    cookie?: string
  }
  uploads?: UploadOptions
  limits?: Partial<Limits>
  /** Gets the last word on each validation message. */
  translate?: Translate
  /** Other origins whose pages may send commits, such as `https://admin.example.com`. */
  origins?: readonly string[]
  /** Believes the `X-Forwarded-*` headers. Set it only behind a proxy that writes them. */
  trustProxy?: boolean
  /** The bytes of recent renders that a process keeps, so that replies can be differences. The default is 64 MiB; 0 is off. */
  renderCache?: number
  /** `false` leaves large responses uncompressed, for a proxy that compresses them. */
  compress?: boolean
  /** Shows errors in the browser. The default is on when `NODE_ENV` is unset, `development` or `test`, and off in a Vite build. */
  dev?: boolean
  /** Hears of each fault on the server. The default logs it. */
  onError?: (error: unknown, details: { request: Request; context: Context }) => void
  plugins?: readonly Plugin[]
}
