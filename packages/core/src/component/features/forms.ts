import { ErrorBag } from '../../protocol/error-bag'
import { formatPath } from '../../protocol/paths'
import { clone, type Dict, mapValues } from '../../protocol/values'
import { Form } from '../form'
import type { Feature, Instance } from '../instance'
import type { Leaf } from '../plan'
import { encodeLeaf } from '../state'
import { fillFrom, leavesAt, resetPath } from './basics'
import { validator } from './validation'
import { MustAwait } from './validation/awaited'
import { Errors } from './validation/errors'

const isInForm = (leaf: Leaf): boolean => leaf.path.length > 1 && !leaf.locked
const digestOf = (instance: Instance, leaf: Leaf): string =>
  instance.server.signer.digest(JSON.stringify(encodeLeaf(instance, leaf))).slice(0, 8)

function markClean(instance: Instance, leaves: Leaf[]): void {
  for (const leaf of leaves.filter(isInForm)) {
    instance.memo.clean = { ...instance.memo.clean, [leaf.name]: digestOf(instance, leaf) }
  }
}

function createHandle(instance: Instance, name: string, form: Form): object {
  const prefix = `${formatPath([name])}.`
  const values = (): Dict => instance.state[name] as Dict
  const leavesOf = (names: string[]): Leaf[] =>
    names.length ? names.flatMap((key) => leavesAt(instance, [name, key])) : leavesAt(instance, [name])
  const pick = (keep: (key: string) => boolean): Dict =>
    clone(Object.fromEntries(Object.entries(values()).filter(([key]) => keep(key))))
  const dirty = (names: string[]): string[] =>
    leavesOf(names)
      .filter(
        (leaf) =>
          isInForm(leaf) &&
          (instance.local(Errors).hasDraft(leaf.path) ||
            (instance.memo.clean?.[leaf.name] ?? digestOf(instance, leaf)) !== digestOf(instance, leaf)),
      )
      .map((leaf) => leaf.path[1] as string)
  const reset = (...names: string[]): void => {
    for (const path of names.length ? names.map((key) => [name, key]) : [[name]]) resetPath(instance, path)
    markClean(instance, leavesOf(names))
  }
  const handle = {
    ...validator(instance, [name]),
    get values(): Dict {
      return values()
    },
    get context(): unknown {
      return instance.visit.context
    },
    errors: new ErrorBag(() => {
      const inside = Object.entries(instance.local(Errors).messages()).filter(([path]) => path.startsWith(prefix))
      return Object.fromEntries(inside.map(([path, messages]) => [path.slice(prefix.length), messages]))
    }),
    all: () => pick(() => true),
    only: (...names: string[]) => pick((key) => names.includes(key)),
    except: (...names: string[]) => pick((key) => !names.includes(key)),
    fill: (source: object) => markClean(instance, fillFrom(instance, [name], source)),
    reset,
    pull(...names: string[]): unknown {
      const all = pick(() => true)
      reset(...names)
      return names[0] === undefined ? all : all[names[0]]
    },
    dirty: () => dirty([]),
    isDirty: (...names: string[]) => dirty(names).length > 0,
    markClean: () => markClean(instance, leavesOf([])),
  }
  return Object.assign(
    handle,
    mapValues(form.methods, (method, key) => (...args: never[]) => {
      const result = method(handle as never, ...args)
      return result instanceof Promise ? instance.local(MustAwait).watch(`forms.${name}.${key}`, result) : result
    }),
  )
}

class Handles {
  readonly byName: Dict<object> = {}

  constructor(instance: Instance) {
    for (const [name, form] of Object.entries(instance.plan.fields)) {
      if (form instanceof Form) this.byName[name] = createHandle(instance, name, form)
    }
  }
}

/** `forms`: the handle of each form in the state. */
export const forms: Feature = {
  applies: (plan) => plan.leaves.some(isInForm),
  hooks: { mounted: (instance) => markClean(instance, instance.plan.leaves) },
  scope: { forms: (instance) => instance.local(Handles).byName },
}
