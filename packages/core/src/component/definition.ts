import type { z } from 'zod'
import type { Script } from '../client/types'
import type { Html } from '../html/template'
import type { DeepReadonly, Path, ValueAt } from '../protocol/path-types'
import type { ActionOptions, Blueprint, ComputedOptions, IslandOptions } from './blueprint'
import type { Awaitable } from './environment'
import type { AssetSource } from './features/assets'
import type { RegionOptions } from './features/region'
import type { Faker, Fields, PropSchema, Props, ValuesOf } from './field'
import type { Arguments, Flat, Given, GivenObject, Held, Schema, Seen } from './schema/infer'
import type { FieldChange, PropsOf, ReadScope, RuleSet, Scope } from './scope'

type Parsed<List extends readonly Schema[]> = { -readonly [K in keyof List]: z.output<List[K]> }
type Hook<S, Args extends unknown[] = []> = (scope: S, ...args: Args) => unknown
/** The parts pile up as intersections, which stay one level deep however long the chain is. They are flattened where they are read. */
type Add<T, Name extends string, Value> = T & { [K in Name]: Value }

/** The state as the browser has it: no secret fields, and locked ones read-only. */
type BrowserState<F> = Flat<
  {
    -readonly [K in keyof F as F[K] extends { '~types': { access: 'locked' | 'secret' } } ? never : K]: F[K] extends {
      '~fields': infer Inner
    }
      ? BrowserState<Inner>
      : F[K] extends { '~types': { seen: infer Value } }
        ? Value
        : never
  } & {
    readonly [K in keyof F as F[K] extends { '~types': { access: 'locked' } } ? K : never]: F[K] extends {
      '~types': { seen: infer Value }
    }
      ? DeepReadonly<Value>
      : never
  }
>

/** What every definition has, whatever it declares. */
export interface AnyComponent {
  readonly name: string
  /** For Tightwire's own use. */
  readonly '~blueprint': Blueprint
  /** Types only: this is what `useWire<typeof Todos>()` and `child()` read. */
  readonly '~types': {
    input: unknown
    props: unknown
    state: unknown
    writable: unknown
    draft: unknown
    computed: unknown
    actions: unknown
    serverProps: unknown
    serverState: unknown
    serverComputed: unknown
  }
}

/** The props that a parent or a page gives to a component. */
export type InputOf<D extends AnyComponent> = D['~types']['input']

/**
 * A component's definition. Each method returns a new one, so a definition can be extended without being changed.
 * Its type parameters are its props, fields, computed values, exposed values and actions.
 */
export interface Component<P = unknown, F = unknown, C = unknown, E = unknown, A = unknown> extends AnyComponent {
  readonly '~types': {
    input: GivenObject<{ [K in keyof P]: Given<PropSchema<P[K]>, Held<PropSchema<P[K]>> | Seen<PropSchema<P[K]>>> }>
    props: BrowserProps<P>
    state: BrowserState<F>
    writable: ValuesOf<F, 'seen', 'locked' | 'secret'>
    draft: ValuesOf<F, 'seen', 'secret'>
    computed: Flat<Readonly<E>>
    actions: Flat<A>
    serverProps: PropsOf<P>
    serverState: ValuesOf<F>
    serverComputed: Flat<C>
    parts: [P, F, C, E, A]
  }

  /** Declares values that come from the parent or the route. The browser can never write them. */
  props<More extends Props>(props: More): Component<P & More, F, C, E, A>

  /** Declares fields and forms. */
  state<More extends Fields>(fields: More): Component<P, F & More, C, E, A>

  /**
   * Declares a derived value. It is computed when first read, and again once something that it read has changed.
   * A cached value is always a promise.
   */
  computed<
    const Name extends string,
    Value,
    const Expose extends boolean = false,
    const Cache extends 'instance' | 'shared' | undefined = undefined,
  >(
    name: Name,
    compute: (scope: ReadScope<P, F, C>) => Value,
    options?: Omit<ComputedOptions<ReadScope<P, F, C>>, 'expose' | 'cache'> & { expose?: Expose; cache?: Cache },
  ): Component<
    P,
    F,
    Add<C, Name, [Cache] extends [undefined] ? Value : Promise<Awaited<Value>>>,
    [Expose] extends [true] ? Add<E, Name, Awaited<Value>> : E,
    A
  >

  /** Declares something that the browser can call. What it returns resolves the caller's promise. */
  action<const Name extends string, Result>(
    name: Name,
    run: (scope: Scope<P, F, C>) => Result,
    options?: ActionOptions<Scope<P, F, C>, []>,
  ): Component<P, F, C, E, Add<A, Name, () => Promise<Awaited<Result>>>>
  /** Declares an action with one schema for each argument. */
  action<const Name extends string, const List extends readonly Schema[], Result>(
    name: Name,
    parameters: List,
    run: (scope: Scope<P, F, C>, ...args: Parsed<List>) => Result,
    options?: ActionOptions<Scope<P, F, C>, Parsed<List>>,
  ): Component<P, F, C, E, Add<A, Name, (...args: Arguments<List>) => Promise<Awaited<Result>>>>

  /** Listens for events. `{path}` in a name stands for a field or a prop. With no callback, it renders again. */
  on(event: string | readonly string[], run?: Hook<Scope<P, F, C>>): this
  /** Listens for events whose payload has this schema. */
  on<S extends Schema>(event: string | readonly string[], payload: S, run: Hook<Scope<P, F, C>, [z.output<S>]>): this

  /** Adds rules that depend on other fields or on the context. Each applies once the field's own schema is satisfied. */
  rules(rules: (scope: ReadScope<P, F, C>) => Awaitable<RuleSet<Path<ValuesOf<F>, '*'>>>): this

  /** Gives fake values for any of the fields. A field's own `fake` option wins. */
  fake(
    using: (faker: Faker) => { [K in keyof ValuesOf<F>]?: Partial<ValuesOf<F>[K]> },
    options?: { seed?: number },
  ): this

  /** Adds all that a mixin declares. */
  use<MP, MF, MC, ME, MA>(mixin: {
    '~types': { parts: [MP, MF, MC, ME, MA] }
  }): Component<P & MP, F & MF, C & MC, E & ME, A & MA>

  /** Runs before the mount and before every commit. Returning `false`, `null`, `0` or `''` refuses with 403. */
  guard(guard: Hook<Scope<P, F, C>>): this
  /** Runs first on every request. */
  boot(hook: Hook<Scope<P, F, C>>): this
  /** Runs once, when the instance is created. */
  mount(hook: Hook<Scope<P, F, C>>): this
  /** Runs on every commit, once the state is restored. */
  hydrate(hook: Hook<Scope<P, F, C>>): this
  /** Runs on every request, after `mount` or `hydrate`. */
  booted(hook: Hook<Scope<P, F, C>>): this
  /** Runs before each of the browser's writes. */
  updating(hook: Hook<Scope<P, F, C>, [FieldChange]>): this
  updating<const K extends Path<ValuesOf<F>, '*'>>(
    path: K,
    hook: Hook<Scope<P, F, C>, [FieldChange<ValueAt<ValuesOf<F>, K>>]>,
  ): this
  /** Runs for each of the browser's writes, once all are made. */
  updated(hook: Hook<Scope<P, F, C>, [FieldChange]>): this
  updated<const K extends Path<ValuesOf<F>, '*'>>(
    path: K,
    hook: Hook<Scope<P, F, C>, [FieldChange<ValueAt<ValuesOf<F>, K>>]>,
  ): this
  /** Runs before a render. */
  rendering(hook: Hook<Scope<P, F, C>>): this
  /** Runs after a render. `String(output)` is its HTML. */
  rendered(hook: Hook<Scope<P, F, C>, [output: Html]>): this
  /** Runs last on every request, before the snapshot is made. */
  dehydrate(hook: Hook<Scope<P, F, C>>): this
  /** Sees what a hook or an action throws. After `stop()`, the request goes on as if that callback had returned. */
  exception(hook: Hook<Scope<P, F, C>, [error: unknown, stop: () => void]>): this

  /**
   * Declares a part of the template that renders by itself. `island(name)` places it, and its `with` is the second argument.
   *
   * @example
   * .island('revenue', async ({ computed }) => html`<p>${await computed.revenue}</p>`, { lazy: true })
   */
  island<Params = undefined>(
    name: string,
    render: (scope: Scope<P, F, C>, params: Params) => unknown,
    options?: IslandOptions,
  ): this

  /**
   * Listens to a channel, so that what is broadcast on it reaches this component's `.on` listeners. A function runs on
   * each request, and must not build a name from a field that the browser can write without checking it.
   */
  subscribe(
    channel: string | ((scope: ReadScope<P, F, C>) => Awaitable<string | readonly string[] | null | undefined | false>),
  ): this

  /**
   * Adds CSS that reaches the component's own elements, and not those of its children. `:scope` is its root.
   *
   * @example
   * .style(`:scope { padding: 1rem } button { font: inherit }`)
   */
  style(css: string, options?: { global?: boolean }): this

  /**
   * Adds a function that runs in the browser, once for each instance. It is sent as text, so it can use nothing from the
   * file round it but types.
   *
   * @example
   * .script(({ $wire, cleanup }) => { const timer = setInterval($wire.$refresh, 5000); cleanup(() => clearInterval(timer)) })
   */
  script(run: Script<Component<P, F, C, E, A>>): this

  /** Declares outside scripts and style sheets. Each loads once, before the component's `.script()` runs. */
  assets(...sources: AssetSource[]): this

  /** Makes one React or Vue region the whole view, in place of `.render()`. */
  region(name: string, options?: RegionOptions | ((scope: ReadScope<P, F, C>) => Awaitable<RegionOptions>)): this

  /** What to show while the component is `lazy` or `defer`red. It needs one root element. */
  placeholder(render: (scope: { props: BrowserProps<P> }) => Awaitable<Html>): this

  /** Gives the component its template, which must have one root element. */
  render(render: (scope: Scope<P, F, C>) => Awaitable<Html>): this
}

/** Props are parsed before they are stored, so only codecs and records look different in the browser. */
type PropInBrowser<S> = [Held<S>] extends [Seen<S>] ? z.output<S> : Seen<S>
type BrowserProps<P> = Flat<{ readonly [K in keyof P]: PropInBrowser<PropSchema<P[K]>> }>
