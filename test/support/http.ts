import { type AnyComponent, type App, type AppOptions, createApp } from 'tightwire'

export const SECRET = 'a-secret-of-at-least-thirty-two-characters'

/** An app whose faults are collected, not logged. */
export function quietApp(options: AppOptions = {}): App & { faults: any[] } {
  const faults: any[] = []
  return Object.assign(createApp({ secret: SECRET, onError: (error) => faults.push(error), ...options }), { faults })
}

const unescapeJson = (text: string) =>
  text.replaceAll('&#39;', "'").replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&amp;', '&')

/** The components in some HTML. A stub has no snapshot. */
export function componentsIn(html: string): { id: string; snapshot?: string; effects: any }[] {
  return [...html.matchAll(/ wire:id="([^"]+)"(?: wire:snapshot='([^']*)')?(?: wire:effects='([^']*)')?/g)].map(
    ([, id, snapshot, effects]) => ({
      id: id!,
      snapshot: snapshot && unescapeJson(snapshot),
      effects: JSON.parse(unescapeJson(effects ?? '{}')),
    }),
  )
}

export const snapshotIn = (html: string) => componentsIn(html)[0]!.snapshot!
export const dataOf = (snapshot: string) => JSON.parse(snapshot.slice(snapshot.indexOf('{')))

export const commitRequest = (
  body: unknown,
  headers: Record<string, string> = {},
  url = 'http://localhost/_tightwire/commit',
) =>
  new Request(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-tightwire': '1', ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  })

/** Sends one commit, and returns its reply with the new snapshot spelt out. */
export async function commit(app: App, snapshot: string, parts: object = {}, headers: Record<string, string> = {}) {
  const response = await app.fetch(commitRequest({ commits: [{ snapshot, ...parts }] }, headers))
  const body: any = await response.json()
  const reply = body.replies?.[0] ?? {}
  const next: string | undefined = reply.snapshot
    ?.map((piece: any) => (typeof piece === 'string' ? piece : snapshot.substr(piece[0], piece[1])))
    .join('')
  return {
    ...reply,
    status: response.status,
    headers: response.headers,
    error: body.error,
    snapshot: next!,
    state: next && dataOf(next).state,
  }
}

export const call = (name: string, ...args: unknown[]) => ({ calls: [{ name, args }] })

export async function mounted(definition: AnyComponent, options: AppOptions = {}, props: object = {}) {
  const app = quietApp(options)
  const html = await app.mount(definition as any, props)
  return { app, html, snapshot: snapshotIn(html) }
}

/** A promise that the test settles. */
export function gate<T = void>() {
  let open!: (value: T) => void
  const promise = new Promise<T>((resolve) => {
    open = resolve
  })
  return Object.assign(promise, { open })
}
