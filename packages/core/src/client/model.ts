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

/** The edits that decide a bound field's value, in whichever ancestor holds it. */
function editsOf(component: ClientComponent, path: Keys): Edit[] {
  const bound = component.boundTo(path)
  return bound ? editsOf(...bound) : component.queue.edits.filter((edit) => overlaps(edit.path, path))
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
  })
}
