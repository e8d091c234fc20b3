import {
  type AnyComponent,
  type ClientComponent,
  component,
  type Form,
  type FormHandle,
  html,
  type InputOf,
  TightwireError,
} from '@tightwire/core'
import type { Dict, ErrorBag, Typed, Untyped, Wire, WritablePath, WritableValue } from '@tightwire/core/client'
import { load } from '@tightwire/core/client'
import { type TestDownload, type TestOptions, TestPage } from './page'

export { fakeFile } from './files'
export type { TestDownload, TestOptions }

type Types<D> = D extends AnyComponent ? D['~types'] : Untyped['~types'] & { serverState: Dict; serverComputed: Dict }
type Actions<D> = Types<D>['actions']

/** A mounted component. Each method resolves once the page is at rest, and rejects if anything on it failed. */
export class TestComponent<D extends Typed = Untyped> {
  readonly #page: TestPage
  readonly #component: ClientComponent

  constructor(page: TestPage, mounted: ClientComponent) {
    this.#page = page
    this.#component = mounted
  }

  /** The component's `$wire`, which `WireProvider` and `provideWire` accept. */
  get wire(): Wire<D> {
    return this.#component.$wire as never
  }

  /** The state as the browser has it. */
  get state(): D['~types']['state'] {
    return this.#component.state as never
  }

  /** The state as the server's callbacks last had it, with secret fields, records and class instances. */
  get serverState(): Types<D>['serverState'] {
    return this.#page.instances.get(this.#component.id)?.state as never
  }

  get props(): D['~types']['props'] {
    return this.#component.props as never
  }

  /** Every computed value. One that is exposed is as the browser has it, and so never a promise. */
  get computed(): Omit<Types<D>['serverComputed'], keyof D['~types']['computed']> & D['~types']['computed'] {
    const { computed } = (this.#page.instances.get(this.#component.id)?.scope ?? {}) as { computed: object }
    return Object.create(computed, Object.getOwnPropertyDescriptors(this.#component.computed))
  }

  /** The current HTML, children included, without Tightwire's own bookkeeping. */
  get html(): string {
    return this.#page.html(this.#component.id)
  }

  get errors(): ErrorBag {
    return this.#component.errors
  }

  /** Every event on the page so far, oldest first. */
  get dispatched(): readonly { name: string; payload: unknown }[] {
    return this.#page.dispatched
  }

  /** What actions have streamed so far, oldest first. */
  get streamed(): readonly { target: string; content: string }[] {
    return this.#page.streamed
  }

  /** What actions have broadcast so far, oldest first. */
  get broadcasts(): readonly { channel: string; name: string; payload: unknown }[] {
    return this.#page.broadcasts
  }

  /** Where the latest redirect leads. */
  get redirect(): string | undefined {
    return this.#page.redirect
  }

  /** The latest download. */
  get download(): TestDownload | undefined {
    return this.#page.download
  }

  /** The page's query string, as `url` fields have left it. */
  get query(): URLSearchParams {
    return this.#page.url.searchParams
  }

  /** The children that it has now, in the order in which they were mounted. */
  get children(): TestComponent[] {
    return [...this.#component.children].map((each) => new TestComponent(this.#page, each))
  }

  /** One child: the first of a definition, or the one with this key or ref. It throws if there is none. */
  child<C extends AnyComponent>(definition: C, keyOrRef?: string | number): TestComponent<C> {
    const found = [...this.#component.children].find(
      ({ name, link }) =>
        name === definition.name &&
        (keyOrRef === undefined || link?.key === `${name}:${keyOrRef}` || link?.ref === keyOrRef),
    )
    if (found) return new TestComponent(this.#page, found)
    throw new Error(
      `Component "${this.#component.name}" has no child "${definition.name}"${keyOrRef === undefined ? '' : ` with the key or ref "${keyOrRef}"`}.`,
    )
  }

  /** Writes a field and commits it. Text is converted as a form's would be. With `live: false`, it waits for the next commit. */
  async set<const P extends WritablePath<D>>(
    path: P,
    value: WritableValue<D, P> | string,
    options?: { live?: boolean },
  ): Promise<void> {
    this.#component.set(path, value, options)
    await this.#page.settle()
  }

  /** Calls an action, and returns its result. A call that ends in validation errors returns nothing, and leaves them in `errors`. */
  async call<K extends keyof Actions<D> & string>(
    action: K,
    ...args: Actions<D>[K] extends (...args: infer Args) => unknown ? Args : never
  ): Promise<Actions<D>[K] extends (...args: never[]) => infer Result ? Awaited<Result> | undefined : never> {
    const result = this.#component.call(action, args)
    await this.#page.settle()
    return result.catch((error) =>
      error instanceof TightwireError && error.code === 'validation' ? undefined : Promise.reject(error),
    ) as never
  }

  /** Uploads files to a field. One that is refused leaves its message in `errors`. */
  async upload(path: WritablePath<D>, ...files: File[]): Promise<void> {
    this.#component.$wire.$uploadMultiple(path, files)
    await this.#page.settle()
  }

  /** Sends an event from this component to the page. */
  async dispatch(event: string, payload?: unknown): Promise<void> {
    this.#component.$wire.$dispatch(event, payload)
    await this.#page.settle()
  }

  /** Loads the component if it is lazy or deferred, and else those of its islands that are. */
  async load(): Promise<void> {
    const { lazy, islands = {} } = this.#component.data.memo
    if (lazy) load(this.#component)
    for (const [key, { pending }] of Object.entries(islands))
      if (pending && pending !== 'skip') load(this.#component, key)
    await this.#page.settle()
  }

  async refresh(): Promise<void> {
    this.#component.call('$refresh')
    await this.#page.settle()
  }

  /** Waits for what was started through `wire`, as by a React or Vue component under test. */
  settle(): Promise<void> {
    return this.#page.settle()
  }
}

type TestArguments<D extends AnyComponent> =
  Record<string, never> extends InputOf<D>
    ? [options?: TestOptions & { props?: InputOf<D> }]
    : [options: TestOptions & { props: InputOf<D> }]

/**
 * Mounts a component with the real client and the real server, in memory. It works with any test runner.
 *
 * @example
 * const counter = await testComponent(Counter)
 * await counter.call('increment')
 * assert.equal(counter.state.count, 1)
 */
export async function testComponent<D extends AnyComponent>(
  definition: D,
  ...[options]: TestArguments<D>
): Promise<TestComponent<D>> {
  const page = new TestPage(options ?? {})
  return new TestComponent(page, await page.open(definition, (options?.props ?? {}) as Dict))
}

/**
 * A form by itself, as an action would have it. A `validate()` that fails rejects with the code `validation`.
 *
 * @example
 * const post = await testForm(PostForm)
 * post.fill({ title: 'Hi' })
 * await assert.rejects(post.validate())
 */
export async function testForm<F extends Form['fields'], Methods>(
  form: Form<F, Methods>,
  options: TestOptions = {},
): Promise<FormHandle<F> & Methods> {
  const page = new TestPage(options)
  const host = component('form')
    .state({ form })
    .render(() => html`<form></form>`)
  const { scope } = await page.server.mount(host, {}, page.visit())
  return (scope as { forms: { form: never } }).forms.form
}
