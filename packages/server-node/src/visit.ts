import { randomBytes } from 'node:crypto'
import type { Context, Visit } from '@tightwire/core'
import type { Incoming } from './http/incoming'
import type { AppOptions } from './options'

const SESSION_ID = /^[\w-]{43}$/
/** The longest that browsers keep a cookie. The records in the store expire by themselves. */
const COOKIE_SECONDS = 400 * 24 * 60 * 60

/** Who sent an HTTP request, and their session. */
export class HttpVisit implements Visit {
  context: Context = undefined as never
  user: string | undefined
  url: string
  /** The cookie that the response must set. */
  cookie: string | undefined
  private sessionId: string | undefined
  private gone: AbortSignal | undefined
  private built: Request | undefined

  constructor(
    readonly incoming: Incoming,
    private readonly options: AppOptions,
    /** Whether there is a response that can still take a cookie. */
    public canSetCookie: boolean,
    /** A context that the host has made, in place of the app's own. */
    private readonly given?: { context: Context },
  ) {
    this.url = incoming.url
    const name = `${this.cookieName}=`
    const cookie = incoming
      .header('cookie')
      ?.split(/;\s*/)
      .find((each) => each.startsWith(name))
      ?.slice(name.length)
    if (cookie && SESSION_ID.test(cookie)) this.sessionId = cookie
  }

  /** Runs the app's `context` and `identify`. */
  async identify(): Promise<this> {
    const { context, identify } = this.options
    if (this.given) this.context = this.given.context
    else if (context) this.context = await context(this.request, { node: this.incoming.node })
    const user = identify && (await identify(this.context))
    this.user = user == null ? undefined : `${user}`
    return this
  }

  private get cookieName(): string {
    return this.options.session?.cookie ?? 'tightwire_session'
  }

  /** The value that the nearest proxy wrote, which is the last. Earlier ones came from the client. */
  forwarded(name: string): string | undefined {
    return this.options.trustProxy ? this.incoming.header(`x-forwarded-${name}`)?.split(',').at(-1)?.trim() : undefined
  }

  get address(): string | undefined {
    return this.forwarded('for') ?? this.incoming.address
  }

  get host(): string {
    return this.forwarded('host') ?? this.incoming.header('host') ?? 'localhost'
  }

  get secure(): boolean {
    const protocol = this.forwarded('proto')
    return protocol ? protocol === 'https' : this.incoming.encrypted
  }

  get request(): Request {
    this.built ??= this.incoming.request(`${this.secure ? 'https' : 'http'}://${this.host}`)
    return this.built
  }

  get signal(): AbortSignal {
    if (!this.gone) {
      const controller = new AbortController()
      this.gone = controller.signal
      this.incoming.onGone(() => controller.abort())
    }
    return this.gone
  }

  session(create: boolean): string | undefined {
    if (this.sessionId || !create || !this.canSetCookie) return this.sessionId
    this.sessionId = randomBytes(32).toString('base64url')
    // A page's own origin shows that it is on TLS, even behind a proxy that is not trusted.
    const isSecure = this.secure || this.incoming.header('origin')?.startsWith('https:')
    const attributes = `Path=${this.options.basePath || '/'}; Max-Age=${COOKIE_SECONDS}; HttpOnly; SameSite=Lax`
    this.cookie = `${this.cookieName}=${this.sessionId}; ${attributes}${isSecure ? '; Secure' : ''}`
    return this.sessionId
  }
}
