import { TightwireError } from '../../protocol/error'
import { encode } from '../../protocol/values'
import { parseArgument } from '../calls'
import type { Feature } from '../instance'
import { interpolate } from './basics'

/** Who hears an event. By default, every component on the page does. */
export interface DispatchOptions {
  /** Only components of this definition or name. */
  to?: string | { readonly name: string }
  /** Only this instance. */
  self?: boolean
  /** Only the child with this `ref`. */
  ref?: string
}

export const events: Feature = {
  applies: (plan) => plan.listeners.length > 0,
  hooks: {
    sealing(instance) {
      instance.memo.listeners = [...new Set(instance.plan.listeners.map(({ event }) => interpolate(instance, event)))]
    },
  },
  scope: {
    dispatch:
      ({ effects, plan }) =>
      (name: string, payload?: unknown, { to, self, ref }: DispatchOptions = {}) => {
        effects.dispatches ??= []
        effects.dispatches.push({
          name,
          // Encoded values share their plain parts, so the copy keeps later changes of state out of the event.
          payload:
            payload === undefined
              ? payload
              : JSON.parse(JSON.stringify(encode(payload, `The event "${name}" of component "${plan.name}"`))),
          to: typeof to === 'object' ? to.name : to,
          self,
          ref,
        })
      },
  },
  calls: {
    async $event(instance, { args: [name, payload] }) {
      const listeners = instance.plan.listeners.filter(({ event }) => interpolate(instance, event) === name)
      if (!listeners.length) {
        // The name may have held a field's value that has changed since the browser sent the event.
        const wasDynamic = instance.plan.listeners.some(({ event }) => matchesPattern(event, name))
        if (wasDynamic) return { name: '$event', renderless: true, run: () => {} }
        const message = `Component "${instance.plan.name}" does not listen for ${JSON.stringify(name)}.`
        throw new TightwireError('unknown_action', message, { status: 400 })
      }
      const payloads: unknown[] = []
      for (const { payload: schema } of listeners) {
        payloads.push(schema && (await parseArgument(instance, schema, payload, `The payload of the event "${name}"`)))
      }
      return {
        name: `$event:${name}`,
        async run() {
          for (const [i, { run }] of listeners.entries()) await run?.(instance.scope, payloads[i])
        },
      }
    },
  },
}

function matchesPattern(event: string, name: unknown): boolean {
  const fixed = event.split(/\{[^{}]+\}/)
  return (
    fixed.length > 1 &&
    typeof name === 'string' &&
    name.startsWith(fixed[0] as string) &&
    name.endsWith(fixed.at(-1) as string)
  )
}
