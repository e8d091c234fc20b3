import type { Html } from '../html/template'
import type { Asset } from '../protocol/messages'
import type { Dict } from '../protocol/values'
import type { Awaitable } from './environment'
import type { Fields, Props } from './field'
import type { Schema } from './schema/infer'

/** A user's callback once its types have been checked and erased. */
export type Callback<Result = unknown> = (scope: object, ...args: unknown[]) => Awaitable<Result>

export type HookName =
  | 'guard'
  | 'boot'
  | 'mount'
  | 'hydrate'
  | 'booted'
  | 'updating'
  | 'updated'
  | 'rendering'
  | 'rendered'
  | 'dehydrate'
  | 'exception'

/** The last argument of `.action()`. */
export interface ActionOptions<S = never, Args extends unknown[] = unknown[]> {
  /** Leaves the HTML as it is, unless another call in the same commit needs a render. */
  renderless?: boolean
  /** Runs beside the component's queue: it neither waits for other calls nor holds them up. */
  async?: boolean
  /** The browser sends it again after a network failure, and the server runs it only once. */
  once?: boolean
  /** Runs before the action, with the same arguments. Returning `false` refuses the commit with 403. */
  guard?: (scope: S, ...args: Args) => unknown
}

/** The last argument of `.computed()`. */
export interface ComputedOptions<S = never> {
  /** Sends the value to the browser, for regions and expressions. */
  expose?: boolean
  /** Keeps the value between requests: for this instance, or for every instance that reads the same values. */
  cache?: 'instance' | 'shared'
  /** How long a cached value lasts. The default is an hour. */
  seconds?: number
  /**
   * Names a cached value. A function says what the value depends on in the context, which otherwise makes a shared
   * value private to its user.
   */
  key?: string | ((scope: S) => string | number)
  /** Lets `forgetTag` drop a cached value. */
  tags?: readonly string[] | ((scope: S) => readonly string[])
}

export interface Action {
  parameters: readonly Schema[]
  run: Callback
  options: ActionOptions<object>
}

export interface Listener {
  /** May hold `{path}` placeholders. */
  event: string
  payload: Schema | undefined
  run: Callback | undefined
}

/** When an island renders, and what it shows until then. */
export interface IslandOptions {
  /** Shows the placeholder until the island comes into view. */
  lazy?: boolean
  /** Shows the placeholder until the page has loaded. */
  defer?: boolean
  /** Shows the placeholder until a call is aimed at the island. */
  skip?: boolean
  /** Renders whenever the component does, as well. */
  always?: boolean
  placeholder?: Html | string
}

/** All that a definition declares. */
export interface Blueprint {
  name: string
  props: Readonly<Props>
  fields: Readonly<Fields>
  computed: Readonly<Dict<{ compute: Callback; options: ComputedOptions<object> }>>
  actions: Readonly<Dict<Action>>
  listeners: readonly Listener[]
  hooks: readonly { name: HookName; run: Callback; watch?: string | undefined }[]
  rules: readonly Callback<Dict<Schema | undefined | false>>[]
  fakes: readonly { using: (faker: unknown) => Dict; seed?: number | undefined }[]
  islands: Readonly<Dict<{ render: Callback; options: IslandOptions }>>
  channels: readonly (string | Callback)[]
  styles: readonly { css: string; global: boolean }[]
  scripts: readonly Callback[]
  assets: readonly Asset[]
  placeholder?: Callback
  render?: Callback
}

export const emptyBlueprint = (name: string): Blueprint => ({
  name,
  props: {},
  fields: {},
  computed: {},
  actions: {},
  listeners: [],
  hooks: [],
  rules: [],
  fakes: [],
  islands: {},
  channels: [],
  styles: [],
  scripts: [],
  assets: [],
})
