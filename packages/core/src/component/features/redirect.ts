import { isScriptUrl } from '../../protocol/attributes'
import { TightwireError } from '../../protocol/error'
import { type Dict, isEmpty } from '../../protocol/values'
import type { Visit } from '../environment'
import type { Feature, Instance } from '../instance'
import { readSession, writeSession } from './session'

/** The flash messages of one request, which all its components share. */
interface Flashes {
  /** Set in this request. */
  fresh: Dict<string>
  /** Left by the request before a redirect. They go once a component has looked at them. */
  waiting: Dict<string>
  loaded?: Promise<void>
  status: 'unread' | 'read' | 'removed'
}

const flashesByVisit = new WeakMap<Visit, Flashes>()

function flashesOf({ visit }: Instance): Flashes {
  let flashes = flashesByVisit.get(visit)
  if (!flashes) {
    flashes = { fresh: {}, waiting: {}, status: 'unread' }
    flashesByVisit.set(visit, flashes)
  }
  return flashes
}

async function loadWaiting(instance: Instance): Promise<void> {
  try {
    flashesOf(instance).waiting = ((await readSession(instance, 'flash'))?.value ?? {}) as Dict<string>
  } catch (error) {
    // A page is worth more than its flash message.
    instance.server.options.onError?.(error, instance.visit)
  }
}

export function checkRedirect(url: string | { toString(): string }): string {
  if (!isScriptUrl(`${url}`) && !/^\s*data:/i.test(`${url}`)) return `${url}`
  throw new TightwireError('forbidden', 'A redirect cannot lead to a script URL.', { status: 403 })
}

/** `redirect`, and the flash messages that outlive one. */
export const redirects: Feature = {
  hooks: {
    prepare(instance) {
      if (instance.commit || instance.effects.link || !instance.visit.session(false)) return
      const flashes = flashesOf(instance)
      flashes.loaded ??= loadWaiting(instance)
      return flashes.loaded
    },
    sealing(instance) {
      const flashes = flashesByVisit.get(instance.visit)
      if (!flashes) return
      if (instance.effects.redirect) {
        return isEmpty(flashes.fresh)
          ? undefined
          : writeSession(instance, 'flash', { ...flashes.waiting, ...flashes.fresh })
      }
      if (flashes.status !== 'read' || isEmpty(flashes.waiting)) return
      flashes.status = 'removed'
      return writeSession(instance, 'flash', undefined)
    },
  },
  scope: {
    redirect: (instance) => (url: string, options?: { navigate?: boolean }) => {
      instance.effects.redirect = { url: checkRedirect(url), navigate: options?.navigate }
      instance.skipRender = true
    },
    flash: (instance) => (key: string, message: string) => {
      const flashes = flashesOf(instance)
      flashes.fresh = { ...flashes.fresh, [key]: message }
    },
    flashes(instance) {
      const flashes = flashesOf(instance)
      if (flashes.status === 'unread') flashes.status = 'read'
      return Object.assign(Object.create(null), flashes.waiting, flashes.fresh)
    },
  },
}
