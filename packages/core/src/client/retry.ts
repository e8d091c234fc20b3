import type { Client } from './client'
import type { ClientComponent } from './component'
import type { Failed } from './hooks'

/** How often a commit with a receipt is sent again: for about three minutes. */
export const MAX_REPEATS = 12

/** Whether a status says that the app was not reached, or cannot work just now. */
export const isGatewayError = (status = 0): boolean => status >= 502 && status <= 504

/** Runs something after a delay that grows with each try, or as soon as the network is back. */
export function backOff({ clock, hooks }: Client, tries: number, run: () => void): void {
  const go = (): void => {
    for (const remove of removers) remove()
    run()
  }
  const removers = [
    clock.after(Math.min(30_000, 250 * 2 ** tries) * (0.75 + Math.random() / 2), go),
    hooks.on('online', go),
  ]
}

/** Edits that did not get through are sent again until they do. Calls never are, unless they have a receipt. */
export function installRetries(client: Client): void {
  const failures = new WeakMap<ClientComponent, number>()
  const waiting = new WeakSet<ClientComponent>()
  client.hooks.on('commit', ({ component, commit, fail, succeed }) => {
    succeed(() => failures.delete(component))
    fail(({ error, preventDefault }: Failed) => {
      if (!commit.updates.length || !(error.code === 'network' || isGatewayError(error.status))) return
      if (!commit.calls.length) preventDefault()
      if (waiting.has(component)) return
      const tries = failures.get(component) ?? 0
      failures.set(component, tries + 1)
      waiting.add(component)
      backOff(client, tries, () => {
        waiting.delete(component)
        component.sync()
      })
    })
  })
}
