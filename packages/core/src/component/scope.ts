import type { z } from 'zod'
import type { Html } from '../html/template'
import type { ErrorBag } from '../protocol/error-bag'
import type { IslandMode } from '../protocol/messages'
import type { Path, ValueAt } from '../protocol/path-types'
import type { Standard } from '../protocol/standard'
import type { Dict } from '../protocol/values'
import type { Context } from './environment'
import type { DownloadOptions, DownloadSource } from './features/download'
import type { DispatchOptions } from './features/events'
import type { Faker, PropSchema, ValuesOf } from './field'
import type { FormHandle } from './form'
import type { Flat, Schema } from './schema/infer'

/** Schemas by path. A rule that is `undefined` or `false` does not apply. */
export type RuleSet<P extends string = string> = { [K in P]?: Schema | undefined | false }

/** A known name for the editor to offer, or any other string. */
type Loose<Known extends string> = Known | (string & {})

/** Validation of a component's fields, or of one form's. */
export interface Validator<F> {
  /** Checks every writable field. Returns the parsed values, without secret fields, or ends the action with the error bag filled. */
  validate(): Promise<ValuesOf<F, 'parsed', 'secret'>>
  /** Checks the named fields only. */
  validate<const K extends keyof ValuesOf<F, 'parsed', 'secret'>>(
    ...names: K[]
  ): Promise<Pick<ValuesOf<F, 'parsed', 'secret'>, K>>
  /** Checks the values against this schema in place of their own. */
  validate<S extends Schema>(schema: S): Promise<z.output<S>>
  /** Checks the given paths against these schemas in place of their own. */
  validate<Rules extends Dict<Schema>>(rules: Rules): Promise<ParsedBy<Rules, ValuesOf<F>>>
  /** Checks one path, in which `*` stands for any key. Other errors stay as they are. */
  validateOnly<const P extends Path<ValuesOf<F>, '*'>>(
    path: P,
  ): Promise<P extends `${string}*${string}` ? unknown : ValueAt<ValuesOf<F, 'parsed', 'secret'>, P>>
  /** Adds a message. It lasts until that path changes, this action is called again or `validate()` runs. */
  addError(path: Loose<Path<ValuesOf<F>>>, message: string): void
  /** Removes the messages at and under some paths, or all. Text that could not be converted keeps its message. */
  resetErrors(...paths: Loose<Path<ValuesOf<F>, '*'>>[]): void
}

type ParsedBy<Rules, Values> = Flat<{
  [K in keyof Rules as K extends `${infer Head}.${string}` ? Head : K]: K extends `${infer Head}.${string}`
    ? ValueAt<Values, Head>
    : z.output<Rules[K]>
}>

export type PropsOf<P> = Flat<{ readonly [K in keyof P]: z.output<PropSchema<P[K]>> }>

type FormsOf<F> = {
  readonly [K in keyof F as F[K] extends { '~fields': unknown } ? K : never]: F[K] extends {
    '~fields': infer Inner
    '~methods': infer Methods
  }
    ? FormHandle<Inner> & Methods
    : never
}

/** What a computed value can read. Each read is tracked. */
export interface ReadScope<P, F, C> {
  readonly state: ValuesOf<F>
  readonly props: PropsOf<P>
  readonly computed: Flat<Readonly<C>>
  /** What `createApp({ context })` returned for this request. */
  readonly context: Context
  readonly request: Standard<'Request'>
  readonly errors: ErrorBag
  readonly forms: FormsOf<F>
  /** Messages from `flash()`: those of this request, and those that waited through a redirect. */
  readonly flashes: Readonly<Dict<string | undefined>>
}

/** The first argument of every action, hook and render. */
export interface Scope<P = unknown, F = unknown, C = unknown> extends ReadScope<P, F, C>, Validator<F> {
  /** This instance's id, the same as `$wire.$id`. */
  readonly id: string
  /** What the parent passed as `slots`. Place one in the template as it is. */
  readonly slots: Readonly<Dict<Html | undefined>>
  /** Puts fields, or all of them, back to their initial values. */
  reset(...paths: Path<ValuesOf<F>>[]): void
  resetExcept(...paths: Path<ValuesOf<F>>[]): void
  /** Sets the fields that `values` has. Other keys are ignored. */
  fill(values: Partial<ValuesOf<F>>): void
  /** Returns the state, or the value at a path, and resets it. */
  pull(): ValuesOf<F>
  pull<const K extends Path<ValuesOf<F>>>(path: K): ValueAt<ValuesOf<F>, K>
  /** Drops computed values, cached or not, and all that were derived from them. */
  forget(...names: (keyof C & string)[]): void
  /** Drops every cached value that has one of these tags, in any component. */
  forgetTag(...tags: string[]): void
  /** Sends an event to the components on the page, once this reply has been applied. */
  dispatch(event: string, payload?: unknown, options?: DispatchOptions): void
  /** Sends the browser to another page in place of a render. With `navigate`, it does so without a reload. */
  redirect(url: string, options?: { navigate?: boolean }): void
  /** Sets a message for this render or, after a redirect, for the next page. Read it from `flashes`. */
  flash(key: string, message: string): void
  /** Streams a file to the browser, which saves it. */
  download(source: DownloadSource, options: DownloadOptions | string): void
  /** Renders the islands of this name too, whatever the call was aimed at. */
  renderIsland(name: string, options?: { mode?: IslandMode }): void
  /** Sends text or `html` to `wire:stream="target"` and to regions, now. Await it to go no faster than the browser reads. */
  stream(target: string, content: Html | string | number, options?: { replace?: boolean }): Promise<void>
  /** Aborts when the browser has gone. */
  readonly signal: Standard<'AbortSignal'>
  /** Sends an event to the components that subscribe to a channel, on every page, if this request succeeds. */
  broadcast(channel: string, event: string, payload?: unknown): void
  /** Leaves the HTML as it is for this commit. */
  skipRender(): void
  /** Fills empty fields with fake data now, if that is on: the marked ones, or those that `using` gives. */
  fake(using?: (faker: Faker) => Partial<ValuesOf<F>>, options?: { seed?: number }): Promise<void>
}

/** The second argument of `updating` and `updated` hooks. */
export interface FieldChange<Value = unknown> {
  /** The whole path that the browser wrote. */
  path: string
  /** The part of `path` under the watched field: `'0.label'` when watching `rows`. Empty for the field itself. */
  subPath: string
  /** The watched field's new value or, when no field is watched, the value at `path`. */
  value: Value
  previous: Value
}
