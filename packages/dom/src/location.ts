import { isScriptUrl, type Remover } from '@tightwire/core/client'
import { navigate } from './extras'
import { client, hooks, listen } from './runtime'

/** Has the fields that live in the URL read it again. */
export function followUrl(): void {
  for (const component of client.components.values()) if (component.meta.url) component.call('$url', [client.url()])
}

/** What one request does to the URL, with the calls that its reply sets off. It makes at most one entry in the history. */
interface Step {
  from: string
  to: string
  pushed?: boolean
}

/** Redirects, and the fields that live in the URL. */
export function installLocation(): Remover[] {
  /** Set while a response is being applied. */
  let step: Step | undefined
  /** The step that set off each call, by the call's list of arguments. */
  const causes = new WeakMap<unknown[], Step>()
  return [
    hooks.on('action', ({ action }) => step && causes.set(action.params, step)),
    hooks.on('commit', ({ component, commit, onMorphed }) =>
      onMorphed(() => {
        const { href } = location
        step ??= component.queue.calls
          .map(({ message, args }) => (message?.payload === commit ? causes.get(args) : undefined))
          .find((cause) => cause?.to === href) ?? { from: href, to: href }
        queueMicrotask(() => {
          step = undefined
        })
      }),
    ),
    hooks.on('commit', ({ component, onSuccess }) => {
      const { pathname } = location
      // The user has gone to another page, which a late redirect must not take them from.
      onSuccess(({ payload }) => component.stopped && location.pathname !== pathname && delete payload.effects.redirect)
    }),
    hooks.on('effect', ({ component, effects: { redirect, query } }) => {
      if (redirect && !isScriptUrl(redirect.url)) {
        const load = (): void => location.assign(redirect.url)
        // The code for visits may be out of reach, as after a deploy.
        if (redirect.navigate) navigate(redirect.url, { redirected: true }).catch(load)
        else load()
      }
      if (!query || component.stopped) return
      const url = new URL(location.href)
      for (const [name, values] of Object.entries(query.params)) {
        // Setting the first value keeps the parameter's place.
        if (values.length) url.searchParams.set(name, values[0] as string)
        else url.searchParams.delete(name)
        for (const value of values.slice(1)) url.searchParams.append(name, value)
      }
      if (url.href === location.href) return
      if (step && query.push && !step.pushed) {
        // The entry that is left goes back to what the user saw, if this step has already rewritten it.
        if (step.from !== step.to) history.replaceState(history.state, '', step.from)
        history.pushState(history.state, '', url)
        step.pushed = true
      } else history.replaceState(history.state, '', url)
      if (step) step.to = url.href
    }),
    listen(window, 'popstate', () => {
      if (!hooks.emit('history.pop').includes(true)) followUrl()
    }),
  ]
}
