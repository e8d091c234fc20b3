import type { Remover, TightwireError } from '@tightwire/core/client'
import { announce, client, hooks, listen } from './runtime'

/** Set once the server has said that this page cannot go on. Polling stops for good. */
export const page = { expired: false }

let notice: HTMLElement | undefined

/** A bar at the top of the page. It takes no focus and covers no control, so typing goes on. */
function showNotice(text: string, label: string, act: () => void): void {
  notice?.remove()
  notice = document.createElement('tightwire-notice')
  const button = Object.assign(document.createElement('button'), { textContent: label, onclick: act })
  notice.role = 'alert'
  notice.style.cssText =
    'position:fixed;z-index:2147483647;inset:12px 12px auto;width:fit-content;margin:auto;padding:10px 16px;border-radius:8px;background:#1f2937;color:#fff;font:15px/1.5 system-ui'
  button.style.cssText = 'margin-left:12px;font:inherit'
  notice.append(text, button)
  document.documentElement.append(notice)
}

/** The page works without these tools, so it is no fault if they cannot be fetched, as when it is offline. */
const withDevTools = (use: (tools: typeof import('./dev')) => unknown): unknown => import('./dev').then(use, () => {})

/** Whether a failure means that nothing on this page will work until it is loaded again. A guard may refuse one action only. */
export const endsPage = ({ status, message }: TightwireError, background: boolean): boolean =>
  status === 419 || status === 401 || (status === 403 && background) || message.includes('limits.failedSignatures')

function onFailure(error: TightwireError, background: boolean): void {
  console.error(error)
  if (endsPage(error, background && error.code !== 'locked_field')) {
    const isFirst = !page.expired
    page.expired = true
    client.saveAll()
    if (isFirst && announce(document, 'tightwire:expired', { error }))
      showNotice('This page has expired.', 'Reload', () => location.reload())
  } else if (announce(document, 'tightwire:error', { error })) {
    if (client.settings.dev && error.code !== 'network') withDevTools((tools) => tools.showError(error))
    else
      showNotice(error.code === 'network' ? 'The server could not be reached.' : 'That did not work.', 'Dismiss', () =>
        notice?.remove(),
      )
  }
}

export function installFailures(): Remover[] {
  page.expired = false
  return [
    hooks.on('failure', ({ error, background }) => onFailure(error, background)),
    listen(window, 'online', () => hooks.emit('online')),
    hooks.on(
      'element.error',
      ({ el, error }) => client.settings.dev && withDevTools((tools) => tools.showError(error, el)),
    ),
    hooks.on('directive.init', (event) => client.settings.dev && withDevTools((tools) => tools.checkDirective(event))),
    hooks.on('effect', ({ effects }) => effects.fake && withDevTools((tools) => tools.showFakeBanner())),
    () => notice?.remove(),
  ]
}
