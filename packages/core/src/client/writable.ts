import { getIn, type Keys, setIn } from '../protocol/paths'
import { clone, type Dict, isPlain, own } from '../protocol/values'

export interface WritableSource {
  /** The whole value, as it is now. */
  read(): Dict
  write(path: Keys, value: unknown): void
  /** Told which top-level key is being read. */
  touch?(key: string): void
  /** Properties that the root has besides its data. */
  flags?: Dict
}

/** An object or a list that was read through the proxy. It follows its row when the list around it changes. */
interface Part {
  value: object
  parent?: Part | undefined
  key: string
  /** It is no longer in the state, so writes to it go nowhere, as with any object that has been replaced. */
  detached?: boolean
  proxy: object
}

const MUTATOR = /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|set|delete|clear)$/
const isContainer = (value: unknown): value is object =>
  Array.isArray(value) || isPlain(value) || value instanceof Set || value instanceof Map

/** A view of immutable state that can be written like an ordinary object, at any depth. Each change becomes a write to a path. */
export function writable({ read, write, touch, flags }: WritableSource): Dict {
  const parts = new WeakMap<object, Part>()
  const pathOf = (part: Part): string[] => (part.parent ? [...pathOf(part.parent), part.key] : [])
  const isDetached = (part: Part | undefined): boolean => !!part && (!!part.detached || isDetached(part.parent))

  function current(part: Part): Dict {
    if (!part.parent) return read()
    if (!part.parent.parent) touch?.(part.key)
    const holder = current(part.parent)
    if (!part.detached && own(holder, part.key) !== part.value) {
      const id = own(part.value, 'id')
      if (Array.isArray(holder)) {
        const index = holder.findIndex((item) => item === part.value || (id != null && own(item, 'id') === id))
        if (index >= 0 || id != null) part.key = `${index}`
      }
      const value = own(holder, part.key)
      if (isContainer(value) && Array.isArray(value) === Array.isArray(part.value)) part.value = value
      else part.detached = true
    }
    return part.value as Dict
  }

  /** Writes a part, or one of its keys, and keeps it and its holders attached to their new values. */
  function change(part: Part, keys: Keys, value: unknown): true {
    if (isDetached(part)) return true
    write([...pathOf(part), ...keys], clone(value))
    for (let holder = part; holder.parent; holder = holder.parent) {
      const next = getIn(read(), pathOf(holder))
      if (!isContainer(next)) continue
      holder.value = next
      parts.set(next, holder)
    }
    return true
  }

  function get(part: Part, key: string | symbol): unknown {
    if (!part.parent && typeof key === 'string') {
      if (flags && key in flags) return flags[key]
      touch?.(key)
    }
    const holder = current(part)
    const value = holder[key as string]
    if (typeof value === 'function' && key !== 'constructor' && !isPlain(holder)) {
      if (key === 'get') {
        return (name: unknown) => {
          const entry = (): Dict => (current(part) as unknown as Map<unknown, Dict>).get(name) as Dict
          const set = (path: Keys, next: unknown): unknown =>
            (part.proxy as Map<unknown, unknown>).set(name, setIn({ 0: entry() }, path, next)[0])
          return writable({ read: () => ({ 0: entry() }), write: set })[0]
        }
      }
      if (!MUTATOR.test(String(key))) return Array.isArray(holder) ? value : value.bind(holder)
      return (...args: unknown[]) => {
        const copy = clone(current(part))
        const result = value.apply(copy, args)
        change(part, [], copy)
        return result === copy ? part.proxy : result
      }
    }
    if (!isContainer(value) || !Object.hasOwn(holder, key)) return value
    const child = Object.assign(parts.get(value) ?? create(value), { value, parent: part, key, detached: false })
    parts.set(value, child)
    return child.proxy
  }

  function create(value: object): Part {
    const part = { value, key: '' } as Part
    part.proxy = new Proxy(Array.isArray(value) ? [] : {}, {
      get: (_, key) => get(part, key),
      set(_, key: string, next) {
        const holder = current(part)
        const copy = clone(next)
        if (Array.isArray(holder) && key === 'length') return change(part, [], holder.slice(0, next))
        const replaced = parts.get(own(holder, key) as object)
        if (replaced && replaced.proxy !== next) replaced.detached = true
        return change(part, [key], copy)
      },
      deleteProperty(_, key: string) {
        const { [key]: removed, ...rest } = current(part)
        return part.parent && !Array.isArray(part.value) ? change(part, [], rest) : change(part, [key], undefined)
      },
      has: (_, key) => key in current(part),
      ownKeys() {
        if (!part.parent) touch?.('')
        return Reflect.ownKeys(current(part))
      },
      getPrototypeOf: () => Object.getPrototypeOf(part.value),
      getOwnPropertyDescriptor: (_, key) => Object.getOwnPropertyDescriptor(current(part), key),
    })
    return part
  }

  return create({}).proxy as Dict
}
