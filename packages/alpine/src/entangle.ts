import { type ClientComponent, type Dict, equal, parsePath, Region } from '@tightwire/core/client'
import { client } from '@tightwire/dom/internals'

/** `$wire.$entangle(path)`: a property of `x-data` that is the field itself, so there is no second copy to drift. */
export function entangle(component: ClientComponent, target: string, live = false): object {
  const path = parsePath(target)
  const members = new Region(component).members(
    (key, read) => {
      client.hooks.emit('read', { component, key: `${key}:${target}`, read })
      return read()
    },
    {},
    { live },
  )
  const holder = (): Dict => path.slice(0, -1).reduce((value, key) => value[key] as Dict, members.state as Dict)
  const key = path.at(-1) as string
  return {
    _x_interceptor: true,
    get live() {
      return entangle(component, target, true)
    },
    initialize(data: Dict, at: string) {
      const keys = at.split('.')
      const name = keys.pop() as string
      // Alpine assigns what this returns, which is a write of the value that the field already has.
      Object.defineProperty(
        keys.reduce((value, each) => value[each] as Dict, data),
        name,
        {
          get: () => holder()[key],
          set(value) {
            if (!equal(value, holder()[key])) holder()[key] = value
          },
        },
      )
      return holder()[key]
    },
  }
}
