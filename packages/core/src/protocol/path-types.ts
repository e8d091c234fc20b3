/** Values that a path cannot go into. */
type Leaf =
  | string
  | number
  | bigint
  | boolean
  | null
  | undefined
  | Date
  | Uint8Array
  | ReadonlySet<unknown>
  | ReadonlyMap<unknown, unknown>

/** Every dotted path into `T`, five keys deep. `Wildcard` may stand for an index. */
export type Path<T, Wildcard extends string = never, Depth extends unknown[] = []> = Depth['length'] extends 5
  ? string
  : unknown extends T
    ? string
    : T extends Leaf
      ? never
      : T extends readonly (infer Item)[]
        ? `${number | Wildcard}` | `${number | Wildcard}.${Path<Item, Wildcard, [...Depth, 0]>}`
        : { [K in keyof T & (string | number)]: `${K}` | `${K}.${Path<T[K], Wildcard, [...Depth, 0]>}` }[keyof T &
            (string | number)]

type Member<T, Key> = unknown extends T
  ? unknown
  : T extends unknown
    ? Key extends keyof T
      ? T[Key]
      : T extends readonly (infer Item)[]
        ? Item
        : number extends keyof T
          ? T[number & keyof T]
          : never
    : never

/** The type at a dotted path. */
export type ValueAt<T, P> = P extends `${infer Key}.${infer Rest}` ? ValueAt<Member<T, Key>, Rest> : Member<T, P>

export type DeepReadonly<T> = unknown extends T
  ? T
  : T extends ReadonlyMap<infer Key, infer Value>
    ? ReadonlyMap<Key, DeepReadonly<Value>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<DeepReadonly<Item>>
      : T extends Leaf
        ? T
        : { readonly [K in keyof T]: DeepReadonly<T[K]> }
