import type { z } from 'zod'
import type { DeepReadonly } from '../../protocol/path-types'

export type Schema = z.core.$ZodType

type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? (unknown extends A ? false : true) : false) : false
type Side = 'server' | 'browser'
type OptionalWhereUndefined<T> = Flat<
  { [K in keyof T as undefined extends T[K] ? never : K]: T[K] } & {
    [K in keyof T as undefined extends T[K] ? K : never]?: T[K]
  }
>

/** The members of an intersection as one object, which is what an editor then shows. */
export type Flat<T> = { [K in keyof T]: T[K] } & {}

type ByDefinition<S, Def, On extends Side> = Def extends { reverseTransform: unknown; in: infer In; out: infer Out }
  ? On extends 'server'
    ? z.output<Out>
    : ValueOn<In, On>
  : Def extends { in: infer In; out: infer Out }
    ? ValueOn<In extends { _zod: { def: { type: 'transform' } } } ? Out : In, On>
    : Def extends { type: infer Kind; innerType: infer Inner }
      ? Kind extends 'optional'
        ? ValueOn<Inner, On> | undefined
        : Kind extends 'nullable'
          ? ValueOn<Inner, On> | null
          : Exclude<ValueOn<Inner, On>, undefined>
      : Def extends { element: infer Item }
        ? ValueOn<Item, On>[]
        : Def extends { shape: infer Keys }
          ? OptionalWhereUndefined<{ -readonly [K in keyof Keys]: ValueOn<Keys[K], On> }>
          : Def extends { options: readonly (infer Option)[] }
            ? ValueOn<Option, On>
            : Def extends { items: infer Items }
              ? { -readonly [K in keyof Items]: ValueOn<Items[K], On> }
              : Def extends { type: infer Kind; valueType: infer Value }
                ? Kind extends 'set'
                  ? Set<ValueOn<Value, On>>
                  : z.output<S> extends Map<infer Key, unknown>
                    ? Map<Key, ValueOn<Value, On>>
                    : { [K in keyof z.output<S>]: ValueOn<Value, On> }
                : z.output<S>

type ValueOn<S, On extends Side> = S extends { _zod: { def: infer Def } }
  ? Same<z.input<S>, z.output<S>> extends true
    ? z.output<S>
    : ByDefinition<S, Def, On>
  : never

/** The type of a value in the server's state: codecs are decoded, and transforms wait for `validate()`. */
export type Held<S> = ValueOn<S, 'server'>

/** The type of the same value in the browser: codecs are encoded, and a record is its id. */
export type Seen<S> = ValueOn<S, 'browser'>

/** What may be given for a schema. It may be left out if the schema is optional or has a default. */
export type Given<S, Value> = S extends { _zod: { optin: 'optional' | 'defaulted' } } ? Value | undefined : Value

/** An object of given values. */
export type GivenObject<T> = OptionalWhereUndefined<T>

/** The arguments of an action as the browser passes them. */
export type Arguments<List> = List extends readonly [...infer Head, infer Last]
  ? Last extends { _zod: { optin: 'optional' | 'defaulted' } }
    ? [...Arguments<Head>, (DeepReadonly<Seen<Last>> | undefined)?]
    : { -readonly [K in keyof List]: DeepReadonly<Seen<List[K]>> }
  : []
