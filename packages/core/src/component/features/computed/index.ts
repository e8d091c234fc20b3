import { TightwireError } from '../../../protocol/error'
import { type Dict, encode } from '../../../protocol/values'
import type { Feature, Instance } from '../../instance'
import { forgetComputed, forgetTags } from './cache'
import { Values } from './values'

/** Sends each exposed value that differs from the one that the browser has. */
async function expose(instance: Instance, names: string[]): Promise<void> {
  const { memo, effects, plan, server } = instance
  const digests: Dict<string> = {}
  for (const name of names) {
    const value = encode(
      await instance.local(Values).read(name),
      `The exposed value "${name}" of component "${plan.name}"`,
    )
    digests[name] = server.signer.digest(JSON.stringify(value)).slice(0, 12)
    if (digests[name] !== memo.exposed?.[name]) effects.computed = { ...effects.computed, [name]: value }
  }
  memo.exposed = digests
}

export const computed: Feature = {
  applies: (plan) => Object.keys(plan.computed).length > 0,
  scope: {
    computed: (instance) => instance.local(Values).view(),
    forget:
      (instance) =>
      (...names: string[]) => {
        for (const name of names) {
          if (!Object.hasOwn(instance.plan.computed, name)) {
            throw new TightwireError(
              'invalid_definition',
              `Component "${instance.plan.name}" has no computed value "${name}".`,
            )
          }
          instance.local(Values).drop((entry) => entry.name === name)
        }
        instance.exchange.defer(forgetComputed(instance, names))
      },
    forgetTag:
      (instance) =>
      (...tags: string[]) => {
        instance.existing(Values)?.drop((entry) => tags.some((tag) => entry.versions.has(`tag:${tag}`)))
        instance.exchange.defer(forgetTags(instance.server, tags))
      },
  },
  hooks: {
    template: (instance) => instance.local(Values).freeze(true),
    rendered: (instance) => instance.local(Values).freeze(false),
    sealing(instance) {
      const names = Object.keys(instance.plan.computed).filter((name) => instance.plan.computed[name]?.options.expose)
      if (names.length && !instance.effects.redirect) return expose(instance, names)
    },
  },
}
