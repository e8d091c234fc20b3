import type { Meta } from '../protocol/messages'
import { suggest } from '../protocol/nearest'
import { formatPath, type Keys, parsePath, startsWith } from '../protocol/paths'
import type { Shape } from '../protocol/shape'
import { type Dict, mapValues } from '../protocol/values'
import type { Blueprint } from './blueprint'
import { definitionError } from './builder'
import { assetsOf, scopeAttribute } from './features/assets'
import { type Field, type FieldOptions, Reactive } from './field'
import { Form } from './form'
import type { Feature, Phase, Step } from './instance'
import { isAdapted } from './schema/adapters'
import type { Schema } from './schema/infer'
import { contains, shapeOf, signatureOf } from './schema/type'

/** A field, at the top of the state or inside a form. */
export interface Leaf {
  path: Keys
  /** The path as text. */
  name: string
  schema: Schema
  initial: unknown
  options: FieldOptions
  locked: boolean
  adapted: boolean
}

/** All that can be worked out from a definition once, for every request to use. */
export interface Plan extends Blueprint {
  leaves: Leaf[]
  propSchemas: [name: string, schema: Schema, reactive: boolean][]
  steps: Partial<Record<Phase, Step[]>>
  meta: Meta
  /** The text of its own style sheet and script, by the end of their URL. */
  files: Dict<string>
  /** What its root carries for scoped CSS. */
  scopeAttribute: string
  /** A digest of the render function's text. */
  source: string
  /** A digest of the types of its props and fields, and of what the browser is told. */
  types: string
}

export const PASSWORD = /pass(word|code|phrase|wd)|^pass$|^pwd$/i

/** Whether the browser may save a field, which it does not for one that is or holds a password. */
function persists({ path, schema, options, locked }: Leaf): boolean {
  if (locked || contains(schema, ({ kind }) => kind === 'upload')) return false
  const names = (keys: Keys): boolean => keys.some((key) => PASSWORD.test(key))
  return options.persist ?? !(names(path.slice(-1)) || contains(schema, ({ keys }) => names(Object.keys(keys ?? {}))))
}

function toLeaf(blueprint: Blueprint, path: Keys, { schema, initial, options }: Field): Leaf {
  const name = formatPath(path)
  const locked = !!options.locked || !!options.secret || contains(schema, ({ adapter }) => adapter?.kind === 'record')
  const refuse = (problem: string): never => {
    throw definitionError(blueprint.name, `the field "${name}" ${problem}`)
  }
  if (contains(schema, ({ kind }) => kind === 'unsupported')) refuse('has a schema whose values cannot be stored.')
  if ((options.url || options.session || options.modelable) && contains(schema, ({ kind }) => kind === 'upload')) {
    refuse('takes uploads, so it cannot be `url`, `session` or `modelable`.')
  }
  if (locked && (options.url || options.modelable)) {
    refuse('cannot be locked and also `url` or `modelable`, because the browser writes those.')
  }
  return { path, name, schema, initial, options, locked, adapted: isAdapted(schema) }
}

function metaOf(blueprint: Blueprint, leaves: Leaf[]): Meta {
  const fields: Dict<Shape> = {}
  for (const { path, schema, locked, options } of leaves) {
    const [top, inner] = path as [string, string?]
    if (inner !== undefined) fields[top] ??= { kind: 'object', keys: {} }
    if (options.secret) continue
    const holder = inner === undefined ? fields : (fields[top]?.keys as Dict<Shape>)
    holder[inner ?? top] = locked ? { kind: 'any', locked } : shapeOf(schema)
  }
  const url = leaves.filter((leaf) => leaf.options.url).map((leaf) => leaf.name)
  return {
    fields,
    actions: mapValues(blueprint.actions, ({ parameters, options }) => ({
      arity: parameters.length,
      async: options.async,
      renderless: options.renderless,
      once: options.once,
    })),
    persist: leaves.filter(persists).map((leaf) => leaf.name),
    url: url.length ? url : undefined,
  }
}

function check(blueprint: Blueprint, leaves: Leaf[]): void {
  const { name, fields, actions, computed, hooks, render } = blueprint
  if (!render) throw definitionError(name, 'it has no .render() or .region().')
  const exposed = Object.keys(computed).filter((key) => computed[key]?.options.expose)
  const names = [...Object.keys(fields), ...Object.keys(actions), ...exposed]
  const clash = names.find((key, i) => names.indexOf(key) < i)
  if (clash) throw definitionError(name, `"${clash}" names two things that share $wire in the browser. Rename one.`)
  if (leaves.filter((leaf) => leaf.options.modelable).length > 1)
    throw definitionError(name, 'only one field can be modelable.')
  for (const { watch, name: hook } of hooks) {
    const [top = ''] = parsePath(watch ?? '')
    if (watch === undefined || Object.hasOwn(fields, top)) continue
    throw definitionError(
      name,
      `.${hook}() watches "${watch}", which is not a field.${suggest(top, Object.keys(fields))}`,
    )
  }
}

export function createPlan(
  blueprint: Blueprint,
  features: readonly Feature[],
  base: string,
  digest: (text: string) => string,
): Plan {
  const leaves = Object.entries(blueprint.fields).flatMap(([top, value]) =>
    value instanceof Form
      ? Object.entries<Field>(value.fields).map(([key, field]) => toLeaf(blueprint, [top, key], field))
      : [toLeaf(blueprint, [top], value)],
  )
  check(blueprint, leaves)
  const { assets, files } = assetsOf(blueprint, base, digest)
  const plan: Plan = {
    ...blueprint,
    leaves,
    propSchemas: Object.entries(blueprint.props).map(([name, prop]) =>
      prop instanceof Reactive ? [name, prop.follows, true] : [name, prop, false],
    ),
    steps: {},
    types: '',
    source: digest(`${blueprint.render}`).slice(0, 6),
    meta: { ...metaOf(blueprint, leaves), assets: assets.length ? assets : undefined },
    files,
    scopeAttribute: scopeAttribute(blueprint),
  }
  const schemas = [...plan.propSchemas, ...leaves.map(({ name, schema }) => [name, schema] as const)]
  plan.types = digest(JSON.stringify([plan.meta, schemas.map(([name, schema]) => [name, signatureOf(schema)])])).slice(
    0,
    8,
  )
  const add = (phase: Phase, step: Step): void => {
    plan.steps[phase] = [...(plan.steps[phase] ?? []), step]
  }
  // Features run before the definition's own hooks.
  for (const feature of features) {
    if (feature.applies?.(plan) === false) continue
    for (const [phase, run] of Object.entries(feature.hooks ?? {})) add(phase as Phase, { run: run as Step['run'] })
  }
  for (const { name, run, watch } of blueprint.hooks) {
    add(name, {
      run: (instance, ...args) => run(instance.scope, ...args),
      own: true,
      watch: watch === undefined ? undefined : parsePath(watch),
    })
  }
  return plan
}

/** The field that holds a path. */
export const leafAt = (plan: Plan, path: Keys): Leaf | undefined =>
  plan.leaves.find((leaf) => startsWith(path, leaf.path))
