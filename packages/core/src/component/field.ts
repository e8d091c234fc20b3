import type { z } from 'zod'
import type { Dict } from '../protocol/values'
import type { Register } from './environment'
import type { Messages } from './features/validation/messages'
import type { Form } from './form'
import type { Flat, Held, Schema, Seen } from './schema/infer'

/** The long form of a field's `url` option. */
export interface UrlOptions<Value> {
  /** The parameter's name. The default is the field's path. */
  as?: string
  /** Adds an entry to the history for each change, where the default replaces the current one. */
  history?: boolean
  /** Keeps the parameter in the URL while it has its initial value. */
  keep?: boolean
  /** The value for which the parameter is left out. The default is the initial value. */
  except?: Value
}

/** The `faker` that fake-data functions get. Declare `faker: Faker` in {@link Register} to type it. */
// biome-ignore lint/suspicious/noExplicitAny: faker is an optional peer, so its types may not be installed
export type Faker = Register extends { faker: infer Declared } ? Declared : any

/** The long form of a field's `fake` option. */
export interface FakeOptions<Value> {
  /** Makes the value or, with `count`, one row of it. Without it, the value is inferred. */
  using?: (faker: Faker, index: number) => Value | (Value extends (infer Row)[] ? Row : never)
  /** The number of rows in a list. */
  count?: number
  /** Gives the same value on every mount. */
  seed?: number
}

/** The options of {@link field}: who may read and write it, where it is kept, and how it is validated. */
export interface FieldOptions<Value = unknown> {
  /** The browser can read the field but not write it. */
  locked?: boolean
  /** The browser can neither read nor write the field: it is encrypted in the snapshot. */
  secret?: boolean
  /** Keeps the value in the session. A string is its key, in which `{name}` stands for a prop or a field. */
  session?: boolean | string
  /** Keeps the value in the query string. */
  url?: boolean | UrlOptions<Value>
  /** A parent can bind the field with `child(…, { model })`. */
  modelable?: boolean
  /** Whether the browser may save the value across reloads. Fields named like a password default to `false`. */
  persist?: boolean
  /** What messages call the field. The default comes from its name. */
  label?: string
  /** Replaces the message of a rule. */
  messages?: Messages
  /** `false` leaves the field unchecked until `validate()`. */
  validateOnUpdate?: boolean
  /** Fills the field with fake data in development. */
  fake?: boolean | ((faker: Faker) => Value) | FakeOptions<Value>
}

export type Access = 'writable' | 'locked' | 'secret'

/** One piece of state. Its types are the value on the server, after `validate()` and in the browser. */
export class Field<Value = unknown, Allowed extends Access = Access, Parsed = Value, InBrowser = Value> {
  declare readonly '~types': { value: Value; access: Allowed; parsed: Parsed; seen: InBrowser }

  constructor(
    readonly schema: Schema,
    readonly initial: unknown,
    readonly options: FieldOptions,
  ) {}
}

type HoldsRecord<S> = S extends { '~record': true }
  ? true
  : S extends { _zod: { def: { innerType: infer Inner } | { element: infer Inner } } }
    ? HoldsRecord<Inner>
    : false

type AccessOf<S, Locked, Secret> = [Secret] extends [true]
  ? 'secret'
  : [Locked] extends [true]
    ? 'locked'
    : HoldsRecord<S> extends true
      ? 'locked'
      : 'writable'

/**
 * Declares a field. The schema gives it its type and its rules. `initial` may break the rules, as an empty form does,
 * and may be a function that is called for each mount.
 *
 * @example
 * field(z.string().min(3), '', { label: 'Title' })
 */
export function field<S extends Schema, const Locked extends boolean = false, const Secret extends boolean = false>(
  schema: S,
  initial: NoInfer<Held<S> | (() => Held<S>)>,
  options: Omit<FieldOptions<NoInfer<Held<S>>>, 'locked' | 'secret'> & { locked?: Locked; secret?: Secret } = {},
): Field<Held<S>, AccessOf<S, Locked, Secret>, z.output<S>, Seen<S>> {
  return new Field(schema, initial, options as FieldOptions)
}

/** A prop that follows the parent's value. */
export class Reactive<S extends Schema = Schema> {
  constructor(readonly follows: S) {}
}

/**
 * Marks a prop that is updated whenever the parent renders it with a new value, in the same request.
 *
 * @example
 * component('results').props({ query: reactive(z.string()) })
 */
export const reactive = <S extends Schema>(schema: S): Reactive<S> => new Reactive(schema)

// biome-ignore lint/suspicious/noExplicitAny: a form's methods take its own values, so no other type covers every form
export type AnyForm = Form<any, any>
export type Fields = Dict<Field | AnyForm>
export type Props = Dict<Schema | Reactive>

type View = 'value' | 'parsed' | 'seen'

/** The values of fields and forms, in one of their three forms, leaving out fields with the `Without` access. */
export type ValuesOf<F, As extends View = 'value', Without = never> = Flat<{
  -readonly [K in keyof F as F[K] extends { '~types': { access: Without } } ? never : K]: F[K] extends {
    '~fields': infer Inner
  }
    ? ValuesOf<Inner, As, Without>
    : F[K] extends { '~types': Record<As, infer Value> }
      ? Value
      : never
}>

export type PropSchema<P> = P extends Reactive<infer S> ? S : P
