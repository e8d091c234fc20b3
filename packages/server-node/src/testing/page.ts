import { randomBytes } from 'node:crypto'
import {
  type AnyComponent,
  type Client,
  type ClientComponent,
  type Context,
  createClient,
  createServer,
  memoryTransport,
  type Server,
  type Store,
  type Translate,
  type Visit,
} from '@tightwire/core'
import { type Dict, decode, type Effects, type Success } from '@tightwire/core/client'
import { type Download, type Feature, type Instance, withRootAttributes } from '@tightwire/core/host'
import { createUploader } from '@tightwire/core/uploader'
import { createSigner } from '../keys'
import { memoryBus } from '../memory-bus'
import { memoryStore } from '../memory-store'
import type { Plugin } from '../options'
import { uploadsFeature } from '../uploads/feature'
import { type UploadOptions, Uploads } from '../uploads/uploads'
import { directTransfer, scratchDisk } from './files'
import { cut, type Markup } from './markup'

/** The visitor, the page and the app that `testComponent` and `testForm` run in. */
export interface TestOptions {
  /** What callbacks get as `context`. */
  context?: Context
  /** The signed-in user's id. */
  user?: string | number
  /** The page's query string. */
  query?: string | Record<string, string | number | boolean | readonly (string | number)[]>
  /** The components that it renders as children. */
  components?: readonly AnyComponent[]
  /** Give two tests one store, and they share cached values and the session, as two page loads would. */
  store?: Store
  /** The default storage is a folder that is deleted when the process ends. */
  uploads?: UploadOptions
  translate?: Translate
  plugins?: readonly Plugin[]
}

/** A file that an action sent with `download()`, read to its end. */
export interface TestDownload {
  name: string
  type: string
  bytes: Buffer
  text: string
}

const signer = createSigner([randomBytes(32).toString('hex')])

function toSearch(query: TestOptions['query'] = ''): string {
  if (typeof query === 'string') return query
  const pairs = Object.entries(query).flatMap(([key, values]) =>
    [values].flat().map((value): [string, string] => [key, `${value}`]),
  )
  return `${new URLSearchParams(pairs)}`
}

/** A page without a DOM: the real client and the real server, joined in memory. */
export class TestPage {
  readonly server: Server
  readonly client: Client
  readonly url = new URL('http://localhost/')
  readonly dispatched: { name: string; payload: unknown }[] = []
  /** Each component as its latest request left it. */
  readonly instances = new Map<string, Instance>()
  readonly streamed: { target: string; content: string }[] = []
  readonly broadcasts: { channel: string; name: string; payload: unknown }[] = []
  redirect: string | undefined
  download: TestDownload | undefined
  private readonly rendered = new Map<string, string>()
  private readonly markup = new Map<string, Markup>()
  private readonly work = new Set<Promise<unknown>>()
  private readonly faults: unknown[] = []
  private root = ''

  constructor(private readonly options: TestOptions) {
    const recorder: Feature = {
      hooks: {
        rendered: (instance, output) => void (instance.partial || this.rendered.set(instance.id, `${output}`)),
        sealing: (instance) => void this.instances.set(instance.id, instance),
      },
    }
    this.url.search = toSearch(options.query)
    this.server = createServer({
      signer,
      store: options.store ?? memoryStore(),
      bus: {
        ...memoryBus(),
        publish: async (channel, message) => {
          const { name, payload } = JSON.parse(message)
          this.broadcasts.push({ channel, name, payload: decode(payload) })
        },
      },
      components: options.components,
      translate: options.translate,
      dev: true,
      features: [uploadsFeature, recorder, ...(options.plugins ?? []).map((plugin) => plugin['~feature'])],
    })
    const transport = memoryTransport(
      this.server,
      () => this.visit(),
      (download) => this.track(this.save(download)),
    )
    this.client = createClient({
      transport: (request, transportOptions) => this.track(transport(request, transportOptions)),
      // A debounce is over as soon as the test waits, whatever the test runner has done to the timers.
      clock: {
        after: (_, run) => {
          let cancelled = false
          this.track(Promise.resolve().then(() => cancelled || run()))
          return () => {
            cancelled = true
          }
        },
      },
      url: () => this.url.pathname + this.url.search,
      report: (error) => this.faults.push(error),
    })
    const uploads = new Uploads(this.server, { ...options.uploads, storage: options.uploads?.storage ?? scratchDisk })
    const upload = createUploader(directTransfer(uploads, () => this.server.userTag(this.visit())))
    this.client.upload = (...args) => this.track(upload(...args))
    const { hooks } = this.client
    hooks.on('render', ({ component, reply }) => this.render(component, reply))
    hooks.on('request', ({ onStream }) =>
      onStream(({ stream }) => stream && this.streamed.push({ target: stream.target, content: stream.content })),
    )
    hooks.on('effect', ({ effects }) => this.apply(effects))
    hooks.on('dispatch', ({ name, payload }) => this.dispatched.push({ name, payload }))
    hooks.on('failure', ({ error }) => this.faults.push(error))
    hooks.on('request', ({ onFinish }) => this.track(new Promise<void>((resolve) => onFinish(resolve))))
  }

  visit(): Visit {
    const { context, user } = this.options
    return {
      context: context as Context,
      user: user === undefined ? user : `${user}`,
      url: this.url.pathname + this.url.search,
      request: new Request(this.url),
      signal: new AbortController().signal,
      session: () => 'test',
    }
  }

  async open(definition: AnyComponent, props: Dict): Promise<ClientComponent> {
    const markup = cut((await this.server.mount(definition, props, this.visit())).html)
    this.root = markup.flatMap((part) =>
      typeof part === 'object' && part.kind === 'child' ? [part.id] : [],
    )[0] as string
    this.show(markup)
    await this.settle()
    return this.client.components.get(this.root) as ClientComponent
  }

  /** Waits until nothing is queued or in flight, and throws the first thing that went wrong. */
  async settle(): Promise<void> {
    while (this.work.size) await Promise.allSettled(this.work)
    const [fault] = this.faults.splice(0)
    if (fault) throw fault
  }

  /** The HTML of a component or a range, with all that is in it as it is now. */
  html(key: string): string {
    const parts = this.markup.get(key) ?? []
    const html = parts
      .map((part) => (typeof part === 'string' ? part : this.html(part.kind === 'child' ? part.id : part.key)))
      .join('')
    const attributes = this.client.components.get(key)?.link?.attrs
    return attributes ? withRootAttributes(html, '', attributes) : html
  }

  track<T>(promise: Promise<T>): Promise<T> {
    const done = (): void => void this.work.delete(promise)
    this.work.add(promise)
    promise.then(done, done)
    return promise
  }

  /** Does what the DOM runtime does with new HTML: starts new children, relinks known ones, and stops those that have gone. */
  show(markup: Markup, updated?: string): void {
    const started: [ClientComponent, Effects][] = []
    const keep = (key: string, parts: Markup): void => {
      this.markup.set(key, parts)
      absorb(parts)
    }
    const absorb = (parts: Markup): void => {
      for (const part of parts) {
        if (typeof part === 'string') continue
        if (part.kind === 'range') {
          if (part.content) keep(part.key, part.content)
          continue
        }
        const { id, snapshot, effects } = part
        if (snapshot) started.push([this.client.add(snapshot, effects), effects])
        const component = this.client.components.get(id)
        if (component && effects.link) component.link = effects.link
        if (snapshot || id === updated) keep(id, cut(this.rendered.get(id) ?? part.html ?? '<div></div>'))
        for (const [name, html] of Object.entries(effects.link?.slots ?? {})) keep(`slot:${id}:${name}`, cut(html))
      }
    }
    absorb(markup)
    for (const component of this.client.components.values()) {
      const siblings = Object.values(component.parent?.data.memo.children ?? {})
      if (component.link && !siblings.some(([id]) => id === component.id)) this.client.remove(component)
    }
    for (const [component, effects] of started) this.client.hooks.emit('effect', { component, effects })
  }

  private render({ id }: ClientComponent, { html, islands = [] }: Success): void {
    const parts: Markup = islands.map(({ key, html: added, mode }) => {
      const [before, content] = [this.markup.get(`island:${id}:${key}`) ?? [], cut(added)]
      // What was there is shown again without being started again.
      const kept = before.map((part) =>
        typeof part === 'string'
          ? part
          : part.kind === 'child'
            ? { ...part, snapshot: undefined, effects: {} }
            : { ...part, content: undefined },
      )
      return {
        kind: 'range',
        key: `island:${id}:${key}`,
        content: mode === 'morph' ? content : mode === 'append' ? [...kept, ...content] : [...content, ...kept],
      }
    })
    this.show(
      [...(html === undefined ? [] : [{ kind: 'child', id, snapshot: undefined, effects: {} } as const]), ...parts],
      id,
    )
  }

  private apply({ redirect, query }: Effects): void {
    if (redirect) this.redirect = redirect.url
    for (const [name, values] of Object.entries(query?.params ?? {})) {
      this.url.searchParams.delete(name)
      for (const value of values) this.url.searchParams.append(name, value)
    }
  }

  private async save({ name, type, body }: Download): Promise<void> {
    const chunks: Uint8Array[] = []
    try {
      for await (const chunk of body) chunks.push(Buffer.from(chunk))
    } catch (error) {
      this.faults.push(error)
    }
    const bytes = Buffer.concat(chunks)
    this.download = { name, type, bytes, text: bytes.toString() }
  }
}
