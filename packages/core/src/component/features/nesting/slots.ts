import { Embedded, type Html, Placeholder } from '../../../html/template'
import { TightwireError } from '../../../protocol/error'
import { range } from '../../../protocol/ranges'
import type { Dict } from '../../../protocol/values'
import type { Instance } from '../../instance'

/** The slots of a child. Their HTML is the parent's, and is here only while the child mounts. */
export class Slots {
  content: Dict<string> = {}
  readonly placed = new Set<string>()
}

export function slotsOf(instance: Instance): Dict<Html> {
  const { content, placed } = instance.local(Slots)
  const slots: Dict<Html> = Object.create(null)
  for (const name of instance.memo.slots ?? []) {
    slots[name] = new Placeholder(() => {
      if (placed.has(name)) {
        throw new TightwireError(
          'invalid_template',
          `Component "${instance.plan.name}" places its slot "${name}" twice.`,
        )
      }
      placed.add(name)
      const key = `slot:${instance.id}:${name}`
      return new Embedded(range(key, instance.commit ? undefined : content[name]), key, '')
    })
  }
  return slots
}
