import {
  type ClientComponent,
  COMMIT_HEADER,
  decode,
  dispatch,
  type Pushed,
  type Remover,
  TightwireError,
} from '@tightwire/core/client'
import { endsPage } from './failures'
import { after, client, hooks, listen } from './runtime'

const FIRST_RETRY = 500
const LAST_RETRY = 30_000
/** The server writes something every 20 seconds, so a connection that is silent for this long is dead. */
const SILENCE = 50_000
/** Browsers allow few connections to one host, so a tab that stays hidden gives its own up. */
const HIDDEN_GRACE = 60_000
const REMEMBERED_IDS = 200

async function* eventsOf(response: Response, onData: () => void): AsyncGenerator<Pushed> {
  const reader = (response.body as ReadableStream).pipeThrough(new TextDecoderStream()).getReader()
  let text = ''
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    onData()
    const events = (text + chunk.value).split('\n\n')
    text = events.pop() as string
    for (const event of events) if (event.startsWith('data: ')) yield JSON.parse(event.slice(6))
  }
}

/** Why a connection was refused, if trying again later would not help. */
async function refusalIn(response: Response): Promise<TightwireError | undefined> {
  const { status, redirected, url } = response
  if (redirected && !url.endsWith('/push')) return new TightwireError('forbidden', url, { redirect: url })
  if (status < 400 || status >= 500) return
  const {
    code = 'bad_response',
    message = `The push connection was refused (${status}).`,
    redirect,
  } = (await response.json().catch(() => {}))?.error ?? {}
  const error = new TightwireError(code, message, { status, redirect })
  if (status !== 429 || endsPage(error, true)) return error
  console.warn(message)
}

const subscribers = (): ClientComponent[] => [...client.components.values()].filter(({ data }) => data.memo.channels)

/** The page's one push connection. It is open while a component subscribes to something. */
export function install(): Remover[] {
  /** The newest connection, and the one before it, which stays until the newest is ready so that nothing falls between them. */
  let connections: AbortController[] = []
  /** The components that have been listening with no gap, and to which channels. */
  let current = new Map<ClientComponent, string[] | undefined>()
  let wanted = ''
  let gap = false
  let failures = 0
  let asleep = false
  let cancelRetry: Remover | undefined
  let cancelSleep: Remover | undefined
  const seen = new Set<string>()

  function deliver({ id, channel, name, payload }: NonNullable<Pushed['event']>): void {
    if (seen.has(id)) return
    if (seen.add(id).size > REMEMBERED_IDS) seen.delete([...seen][0] as string)
    const targets = subscribers().filter(({ data }) => data.memo.channels?.names.includes(channel))
    dispatch(client, { name, payload: decode(payload) }, undefined, targets)
  }

  function closeAllBut(kept?: AbortController): void {
    for (const connection of connections) if (connection !== kept) connection.abort()
    connections = kept ? [kept] : []
  }

  async function connect(): Promise<void> {
    cancelRetry?.()
    const components = subscribers()
    if (!components.length || asleep) return closeAllBut()
    const connection = new AbortController()
    connections.push(connection)
    let cancelSilence = after(SILENCE, () => connection.abort())
    let refusal: TightwireError | undefined
    try {
      const response = await fetch(`${client.settings.base}/push`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', [COMMIT_HEADER]: '1' },
        body: JSON.stringify({
          url: client.url(),
          commits: components.map(({ snapshot, merges }) => ({ snapshot, merges, passive: true })),
        }),
        signal: connection.signal,
      })
      refusal = await refusalIn(response)
      if (refusal) throw refusal
      const heard = (): void => {
        cancelSilence()
        cancelSilence = after(SILENCE, () => connection.abort())
      }
      for await (const { ready, event, renew } of eventsOf(response, heard)) {
        if (event) deliver(event)
        if (connections.at(-1) !== connection) continue
        if (renew) connect()
        if (!ready) continue
        closeAllBut(connection)
        const admitted = components.filter(({ id }) => ready.channels[id])
        for (const component of admitted) {
          const hasJoined = ready.channels[component.id]?.some((name) => !current.get(component)?.includes(name))
          if (gap || (hasJoined && ready.stale.includes(component.id))) catchUp(component)
        }
        current = new Map(admitted.map((component) => [component, ready.channels[component.id]]))
        gap = false
        failures = 0
      }
    } catch {
      // However it ended, what follows is the same.
    }
    cancelSilence()
    if (connections.at(-1) !== connection) return
    closeAllBut()
    gap = true
    // A refusal would only be repeated. It is reported as that of a poll is, or the page would go stale unnoticed.
    const component = components[0] as ClientComponent
    if (refusal?.redirect) client.leaveFor(refusal.redirect, component)
    else if (refusal) hooks.emit('failure', { error: refusal, component, background: true })
    else cancelRetry = after(Math.min(LAST_RETRY, FIRST_RETRY * 2 ** failures++) * (0.5 + Math.random() / 2), connect)
  }

  function sync(): void {
    const now = JSON.stringify(subscribers().map(({ id, data }) => [id, data.memo.channels?.names]))
    if (now !== wanted && running) connect()
    wanted = now
  }

  let running = true
  const syncSoon = (): void => queueMicrotask(sync)
  const wake = (): void => {
    cancelSleep?.()
    if (document.hidden) {
      cancelSleep = after(HIDDEN_GRACE, () => {
        asleep = gap = true
        connect()
      })
    } else {
      asleep = false
      if (!connections.length) connect()
    }
  }
  for (const component of client.components.values()) component.own(syncSoon)
  sync()
  // The tab may have been opened in the background.
  wake()
  return [
    hooks.on('effect', syncSoon),
    hooks.on('component.init', ({ component, cleanup }) =>
      cleanup(() => {
        current.delete(component)
        syncSoon()
      }),
    ),
    listen(document, 'visibilitychange', wake),
    listen(window, 'online', wake),
    () => {
      running = false
      cancelRetry?.()
      cancelSleep?.()
      closeAllBut()
    },
  ]
}

/** Renders again a component that may have missed an event. */
const catchUp = (component: ClientComponent): unknown => component.call('$refresh')
