import type { ClientComponent, Remover } from '@tightwire/core/client'
import type { VisitOptions } from './navigate/visit'
import { client, hooks } from './runtime'

interface Extra {
  install(): Remover[]
}

/** The features whose code is fetched by the first page that uses them. */
const EXTRAS = {
  navigate: () => import('./navigate'),
  lazy: () => import('./lazy'),
  push: () => import('./push'),
  uploads: () => import('./uploads'),
  stream: () => import('./stream'),
  assets: () => import('./assets'),
}
type Extras = { [K in keyof typeof EXTRAS]: Awaited<ReturnType<(typeof EXTRAS)[K]>> }

let installed: Partial<Record<keyof Extras, Promise<Extra>>> = {}
let removers: Remover[] = []

/** The head as the server sent it. Navigation removes these, and leaves what scripts have added. */
export let servedHead: Element[] = []

export function use<K extends keyof Extras>(name: K): Promise<Extras[K]> {
  const [session, cleanups] = [installed, removers]
  session[name] ??= (EXTRAS[name]() as Promise<Extra>).then(
    (extra) => {
      if (session === installed) cleanups.push(...extra.install())
      return extra
    },
    (error) => {
      delete session[name]
      throw error
    },
  )
  return session[name] as Promise<Extras[K]>
}

export const navigate = async (url: string, options?: VisitOptions): Promise<void> =>
  (await use('navigate')).visit(url, options)

export function installExtras(): Remover[] {
  servedHead = [...document.head.children]
  client.upload = async (...args) => (await use('uploads')).upload(...args)
  const load = (name: keyof Extras): unknown => installed[name] ?? use(name).catch(client.report)
  const check = ({ component: { data, meta } }: { component: ClientComponent }): void => {
    if (meta.assets) load('assets')
    if (data.memo.lazy || data.memo.islands) load('lazy')
    if (data.memo.channels) load('push')
  }
  // After a reload, the entries round this one may be pages that were swapped in.
  if (history.state?.tightwire) load('navigate')
  return [
    hooks.on('directive.global.init', ({ directive: { name } }) => {
      if (/^(navigate|current|unsaved)$/.test(name)) load('navigate')
      if (name === 'stream') load('stream')
    }),
    hooks.on('effect', check),
    () => {
      for (const remove of removers) remove()
      installed = {}
      removers = []
    },
  ]
}
