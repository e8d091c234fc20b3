import type { Update } from '../protocol/messages'
import { formatPath, getIn, type Keys, overlaps } from '../protocol/paths'
import { equal, flatten, own } from '../protocol/values'
import type { Client } from './client'
import type { ClientComponent } from './component'
import type { Edit } from './queue'

/** The update that brings a child's modelable field up to its parent's value, if the server has another. */
export function modelUpdates(component: ClientComponent): Update[] {
  const field = component.link?.model?.field
  if (!field || !component.parent) return []
  const value = flatten(component.input(field))
  const known = own(component.data.memo.drafts, formatPath(field)) ?? flatten(getIn(component.server, field))
  return equal(value, known) ? [] : [[field, value]]
}

/** The ancestor that holds a bound field's value, and its path there. */
function holderOf(component: ClientComponent, path: Keys): [ClientComponent, Keys] {
  const bound = component.boundTo(path)
  return bound ? holderOf(...bound) : [component, path]
}

function editsOf(component: ClientComponent, field: Keys): Edit[] {
  const [{ queue }, path] = holderOf(component, field)
  return queue.edits.filter((edit) => overlaps(edit.path, path))
}

/** When a child's own code changes its modelable field, the parent gets the value, unless the user has typed since. */
export function installModels({ hooks }: Client): void {
  const sent = new WeakMap<ClientComponent, Edit[]>()
  hooks.on('commit', ({ component }) => {
    const model = component.link?.model
    if (model) sent.set(component, editsOf(component, model.field))
  })
  hooks.on('effect', ({ component, effects }) => {
    const model = component.link?.model
    if (
      !effects.model ||
      !model ||
      !editsOf(component, model.field).every((edit) => sent.get(component)?.includes(edit))
    )
      return
    component.parent?.set(model.path, getIn(component.server, model.field), { live: model.live })
    // The parent's calls that have waited for this reply must see its value.
    const [{ queue }, edits] = [holderOf(component, model.field)[0], editsOf(component, model.field)]
    const last = edits.at(-1)
    queue.remove((entry) => edits.includes(entry as Edit) && equal((entry as Edit).path, last?.path))
    if (last) queue.entries.splice(queue.entries.findLastIndex((entry) => edits.includes(entry as Edit)) + 1, 0, last)
  })
}
