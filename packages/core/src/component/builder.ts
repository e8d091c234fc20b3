import { html } from '../html/template'
import { isScriptUrl } from '../protocol/attributes'
import { TightwireError } from '../protocol/error'
import { RANGE_NAME } from '../protocol/ranges'
import type { Dict } from '../protocol/values'
import { type Action, type Blueprint, type Callback, emptyBlueprint, type HookName } from './blueprint'
import type { AnyComponent, Component } from './definition'
import { type AssetSource, scriptProblem, toAsset } from './features/assets'
import { type RegionOptions, region } from './features/region'
import { Field, type Fields, type Props, Reactive } from './field'
import { Form } from './form'
import type { Schema } from './schema/infer'

export const isSchema = (value: unknown): value is Schema =>
  typeof value === 'object' && value !== null && '_zod' in value

export const definitionError = (name: string, problem: string): TightwireError =>
  new TightwireError('invalid_definition', `Component "${name}": ${problem}`)

const NAMED_PARTS = {
  props: 'prop',
  fields: 'field',
  computed: 'computed value',
  actions: 'action',
  islands: 'island',
} as const
const LISTED_PARTS = ['listeners', 'hooks', 'rules', 'fakes', 'channels', 'styles', 'scripts', 'assets'] as const
const HOOKS = [
  'guard',
  'boot',
  'mount',
  'hydrate',
  'booted',
  'rendering',
  'rendered',
  'dehydrate',
  'exception',
] as const

/** The untyped implementation of {@link Component}. */
class Builder {
  readonly name: string
  readonly '~blueprint': Blueprint

  constructor(blueprint: Blueprint) {
    this.name = blueprint.name
    this['~blueprint'] = blueprint
  }

  private expect(condition: unknown, problem: string): void {
    if (!condition) throw definitionError(this.name, problem)
  }

  private with(more: Partial<Blueprint>): Builder {
    const current = this['~blueprint']
    const next: Dict = { ...current, ...more, name: current.name }
    for (const [part, noun] of Object.entries(NAMED_PARTS) as [keyof typeof NAMED_PARTS, string][]) {
      for (const [key, value] of Object.entries(more[part] ?? {})) {
        // The same declaration may arrive twice, through two mixins that use a third.
        const isNew = !Object.hasOwn(current[part], key) || current[part][key] === value
        this.expect(isNew, `the ${noun} "${key}" is declared twice.`)
        this.expect(!/^(\$|(__proto__|then|toJSON)?$)/.test(key), `"${key}" is reserved, and cannot name a ${noun}.`)
      }
      next[part] = { ...current[part], ...more[part] }
    }
    for (const part of LISTED_PARTS) next[part] = [...new Set<unknown>([...current[part], ...(more[part] ?? [])])]
    return new Builder(next as unknown as Blueprint)
  }

  private callback<T = Callback>(value: unknown, method: string): T {
    this.expect(typeof value === 'function', `.${method}() needs a function.`)
    return value as T
  }

  hook(name: HookName, run: unknown, watch?: string): Builder {
    return this.with({ hooks: [{ name, run: this.callback(run, name), watch }] })
  }

  props(props: Props): Builder {
    for (const [key, prop] of Object.entries(props)) {
      this.expect(isSchema(prop instanceof Reactive ? prop.follows : prop), `the prop "${key}" needs a zod 4 schema.`)
    }
    return this.with({ props })
  }

  state(fields: Fields): Builder {
    for (const [key, value] of Object.entries(fields)) {
      const members = value instanceof Form ? Object.values(value.fields) : [value]
      const valid = members.every((member) => member instanceof Field && isSchema(member.schema))
      this.expect(valid, `"${key}" must be field(schema, initial), or a form of such fields.`)
    }
    return this.with({ fields })
  }

  computed(name: string, compute: unknown, options = {}): Builder {
    return this.with({ computed: { [name]: { compute: this.callback(compute, 'computed'), options } } })
  }

  action(name: string, ...rest: unknown[]): Builder {
    const [parameters, run, options = {}] = (Array.isArray(rest[0]) ? rest : [[], ...rest]) as [
      Schema[],
      unknown,
      Action['options']?,
    ]
    this.expect(parameters.every(isSchema), `each parameter of the action "${name}" needs a zod 4 schema.`)
    return this.with({ actions: { [name]: { parameters, run: this.callback(run, 'action'), options } } })
  }

  on(events: string | string[], ...rest: unknown[]): Builder {
    const [payload, callback] = isSchema(rest[0]) ? [rest[0], rest[1]] : [undefined, rest[0]]
    const run = callback === undefined ? undefined : this.callback(callback, 'on')
    return this.with({ listeners: [events].flat().map((event) => ({ event, payload, run })) })
  }

  rules(rules: unknown): Builder {
    return this.with({ rules: [this.callback(rules, 'rules')] })
  }

  fake(using: unknown, options?: { seed?: number }): Builder {
    return this.with({ fakes: [{ using: this.callback(using, 'fake'), seed: options?.seed }] })
  }

  use(mixin: AnyComponent): Builder {
    this.expect(mixin instanceof Builder, '.use() needs a mixin().')
    return this.with(mixin['~blueprint'])
  }

  updating(first: unknown, second?: unknown): Builder {
    return typeof first === 'string' ? this.hook('updating', second, first) : this.hook('updating', first)
  }

  updated(first: unknown, second?: unknown): Builder {
    return typeof first === 'string' ? this.hook('updated', second, first) : this.hook('updated', first)
  }

  island(name: string, render: unknown, options = {}): Builder {
    this.expect(RANGE_NAME.test(name), `"${name}" cannot name an island. Use letters, digits, _ and single dashes.`)
    return this.with({ islands: { [name]: { render: this.callback(render, 'island'), options } } })
  }

  subscribe(channel: unknown): Builder {
    return this.with({
      channels: [typeof channel === 'string' ? channel : this.callback<Callback>(channel, 'subscribe')],
    })
  }

  style(css: string, options?: { global?: boolean }): Builder {
    this.expect(typeof css === 'string', '.style() needs the text of a style sheet.')
    this.expect(!/^\s*@import\b/m.test(css), '.style() cannot hold an @import. Load that file with .assets().')
    return this.with({ styles: [{ css, global: !!options?.global }] })
  }

  script(run: unknown): Builder {
    const script = this.callback(run, 'script')
    const problem = scriptProblem(`${script}`)
    this.expect(!problem, `.script() ${problem}`)
    return this.with({ scripts: [script] })
  }

  assets(...sources: AssetSource[]): Builder {
    const assets = sources.map((source) => toAsset(source ?? ''))
    this.expect(
      assets.every(({ url }) => typeof url === 'string' && url && !isScriptUrl(url)),
      '.assets() needs URLs.',
    )
    return this.with({ assets })
  }

  region(name: string, options?: RegionOptions | Callback<RegionOptions>): Builder {
    return this.render(
      async (scope: object) =>
        html`<div>${region(name, typeof options === 'function' ? await options(scope) : options)}</div>`,
    )
  }

  placeholder(render: unknown): Builder {
    return this.with({ placeholder: this.callback<Callback>(render, 'placeholder') })
  }

  render(render: unknown): Builder {
    return this.with({ render: this.callback<Callback>(render, 'render') })
  }
}

for (const name of HOOKS) {
  Object.defineProperty(Builder.prototype, name, {
    value(this: Builder, run: unknown): Builder {
      return this.hook(name, run)
    },
  })
}

/**
 * Starts a component's definition. The name identifies it in snapshots, so it must be unique in the app.
 *
 * @example
 * const Counter = component('counter')
 *   .state({ count: field(z.number(), 0) })
 *   .action('increment', ({ state }) => { state.count++ })
 *   .render(({ state }) => html`<button wire:click="increment">${state.count}</button>`)
 */
export function component(name: string): Component {
  if (typeof name !== 'string' || !/^[\w.:/-]+$/.test(name)) {
    throw definitionError(name, 'a name may hold only letters, digits and the characters _ . : / -')
  }
  return new Builder(emptyBlueprint(name)) as unknown as Component
}

/**
 * Starts a reusable set of props, state, actions and hooks, for `.use()`.
 *
 * @example
 * const Searchable = mixin().state({ search: field(z.string(), '') }).action('clear', ({ reset }) => reset('search'))
 */
export const mixin = (): Component => component('mixin')
