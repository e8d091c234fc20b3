import type { ErrorBag } from '../protocol/error-bag'
import type { Path } from '../protocol/path-types'
import type { Dict } from '../protocol/values'
import type { Awaitable, Context } from './environment'
import type { Field, ValuesOf } from './field'
import type { Schema } from './schema/infer'
import type { RuleSet, Validator } from './scope'

type Name<F> = keyof F & string

/** A form inside a component: `forms.post` in any callback. */
export interface FormHandle<F> extends Validator<F> {
  /** The form's part of the state. */
  readonly values: ValuesOf<F>
  /** The form's errors, by paths inside the form. */
  readonly errors: ErrorBag
  /** A copy of every value. */
  all(): ValuesOf<F>
  only<const K extends Name<F>>(...names: K[]): Pick<ValuesOf<F>, K & keyof ValuesOf<F>>
  except<const K extends Name<F>>(...names: K[]): Omit<ValuesOf<F>, K>
  /** Sets the fields that `values` has, clears their errors and marks them clean. Other keys are ignored. */
  fill(values: Partial<ValuesOf<F>>): void
  /** Puts fields, or all of them, back to their initial values, clears their errors and marks them clean. */
  reset(...names: Name<F>[]): void
  /** Returns every value, or one, and resets it. */
  pull(): ValuesOf<F>
  pull<K extends keyof ValuesOf<F>>(name: K): ValuesOf<F>[K]
  /** The writable fields that differ from when the form was mounted, filled, reset or marked clean. */
  dirty(): Name<F>[]
  isDirty(...names: Name<F>[]): boolean
  markClean(): void
}

export type FormScope<F> = FormHandle<F> & { readonly context: Context }

/** A reusable group of fields with rules and methods of its own. Made by {@link form}. */
export class Form<F extends Dict<Field> = Dict<Field>, Methods = unknown> {
  declare readonly '~fields': F
  declare readonly '~methods': Methods

  constructor(
    readonly fields: F,
    readonly ruleSets: readonly ((scope: never) => Awaitable<Dict<Schema | undefined | false>>)[] = [],
    readonly methods: Readonly<Dict<(scope: never, ...args: never[]) => unknown>> = {},
  ) {}

  /**
   * Adds rules that depend on other fields or on the context. Each applies once the field's own schema is satisfied.
   *
   * @example
   * .rules(({ values }) => ({ confirm: z.literal(values.password, 'The passwords differ.') }))
   */
  rules(
    rules: (scope: { values: ValuesOf<F>; context: Context }) => Awaitable<RuleSet<Path<ValuesOf<F>, '*'>>>,
  ): Form<F, Methods> {
    return new Form(this.fields, [...this.ruleSets, rules], this.methods)
  }

  /**
   * Adds a method for the server's code. The browser cannot call it.
   *
   * @example
   * .method('store', async ({ validate, reset }) => { await db.insert(await validate()); reset() })
   */
  method<const Key extends string, Args extends unknown[], Result>(
    name: Key,
    method: (form: FormScope<F> & Methods, ...args: Args) => Result,
  ): Form<F, Methods & Record<Key, (...args: Args) => Result>> {
    return new Form(this.fields, this.ruleSets, { ...this.methods, [name]: method as never })
  }
}

/**
 * Declares a form. Place it in state under a name, bind `wire:model="post.title"`, and reach it as `forms.post`.
 *
 * @example
 * const PostForm = form({ title: field(z.string().min(3), '') })
 * component('editor').state({ post: PostForm }).action('save', ({ forms }) => forms.post.validate())
 */
export const form = <F extends Dict<Field>>(fields: F): Form<F> => new Form(fields)
