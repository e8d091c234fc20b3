import { isScriptUrl, type Remover } from '@tightwire/core/client'
import { navigate } from './extras'
import { client, hooks, listen } from './runtime'

/** Has the fields that live in the URL read it again. */
export function followUrl(): void {
  for (const component of client.components.values()) if (component.meta.url) component.call('$url', [client.url()])
}

/** Redirects, and the fields that live in the URL. */
export function installLocation(): Remover[] {
  /** Several components may change the URL in one request, which makes one entry in the history. */
  let pushed = false
  return [
    hooks.on('effect', ({ component, effects: { redirect, query } }) => {
      if (redirect && !isScriptUrl(redirect.url)) {
        if (redirect.navigate) navigate(redirect.url, { unguarded: true })
        else location.assign(redirect.url)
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
      history[query.push && !pushed ? 'pushState' : 'replaceState'](history.state, '', url)
      pushed ||= query.push
      queueMicrotask(() => {
        pushed = false
      })
    }),
    listen(window, 'popstate', () => {
      if (!hooks.emit('history.pop').includes(true)) followUrl()
    }),
  ]
}
