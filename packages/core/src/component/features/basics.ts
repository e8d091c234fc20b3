import { TightwireError } from '../../protocol/error'
import { suggest } from '../../protocol/nearest'
import { formatPath, getIn, type Keys, overlaps, parsePath, setIn, startsWith } from '../../protocol/paths'
import { clone, type Dict, decode } from '../../protocol/values'
import type { Feature, Instance } from '../instance'
import type { Leaf } from '../plan'
import { initialValue, seenValue, setLeaf } from '../state'
import { Errors } from './validation/errors'

/** The fields that a path holds or lies in. */
export function leavesAt({ plan }: Instance, path: Keys): Leaf[] {
  const leaves = plan.leaves.filter((leaf) => overlaps(path, leaf.path))
  if (leaves.length || !path.length) return leaves
  const name = formatPath(path)
  const hint = suggest(
    name,
    plan.leaves.map((leaf) => leaf.name),
  )
  throw new TightwireError('unknown_field', `Component "${plan.name}" has no field "${name}".${hint}`)
}

/** Puts a path back to its initial value, and forgets its errors. */
export function resetPath(instance: Instance, path: Keys): void {
  for (const leaf of leavesAt(instance, path)) {
    const inside = path.slice(leaf.path.length)
    setLeaf(instance.state, leaf, setIn(getIn(instance.state, leaf.path), inside, getIn(initialValue(leaf), inside)))
  }
  instance.existing(Errors)?.forget(path)
}

/** Sets the fields under `prefix` that `values` has, and returns them. `values` may be a class's instance. */
export function fillFrom(instance: Instance, prefix: Keys, values: object): Leaf[] {
  return leavesAt(instance, prefix).filter((leaf) => {
    let value: unknown = values
    for (const key of leaf.path.slice(prefix.length)) {
      if (!(value && typeof value === 'object' && key in value)) return false
      value = (value as Dict)[key]
    }
    if (value === undefined) return false
    setLeaf(instance.state, leaf, clone(value))
    instance.existing(Errors)?.forget(leaf.path)
    return true
  })
}

/** Replaces each `{path}` in a name with the prop or the field at that path. */
export function interpolate(instance: Instance, name: string): string {
  return name.replace(/\{([^{}]+)\}/g, (_, text: string) => {
    const path = parsePath(text)
    if (Object.hasOwn(instance.props, path[0] as string)) {
      return `${path.length > 1 ? getIn(instance.props, path) : decode(getIn(instance.encodedProps, path))}`
    }
    const [leaf] = leavesAt(instance, path) as [Leaf]
    return `${path.length > leaf.path.length ? getIn(instance.state, path) : seenValue(instance, leaf)}`
  })
}

const idle = { name: '$refresh', run: () => {} }

/** The members of a scope that need no feature of their own. */
export const basics: Feature = {
  calls: { $refresh: () => idle },
  scope: {
    id: (instance) => instance.id,
    state: (instance) => instance.state,
    props: (instance) => instance.props,
    context: (instance) => instance.visit.context,
    request: (instance) => instance.visit.request,
    skipRender: (instance) => () => {
      instance.skipRender = true
    },
    // tightwire/fake replaces this where it is on.
    fake: () => async () => {},
    reset:
      (instance) =>
      (...paths: string[]) => {
        for (const path of paths.length ? paths.map(parsePath) : [[]]) resetPath(instance, path)
      },
    resetExcept:
      (instance) =>
      (...paths: string[]) => {
        const kept = paths
          .map(parsePath)
          .map((path) => ({ path, leaves: leavesAt(instance, path), value: getIn(instance.state, path) }))
        for (const leaf of instance.plan.leaves) {
          if (kept.some(({ path }) => startsWith(leaf.path, path))) continue
          resetPath(instance, leaf.path)
          for (const { path, leaves, value } of kept) {
            if (leaves.includes(leaf))
              setLeaf(instance.state, leaf, getIn(setIn(instance.state, path, value), leaf.path))
          }
        }
      },
    fill: (instance) => (values: object) => {
      fillFrom(instance, [], values)
    },
    pull: (instance) => (path?: string) => {
      const keys = path === undefined ? [] : parsePath(path)
      const value = clone(getIn(instance.state, keys))
      resetPath(instance, keys)
      return value
    },
  },
}
