import type { Remover, TightwireError } from '@tightwire/core/client'
import { announce, client, hooks } from './runtime'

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

const loadDevTools = (): Promise<typeof import('./dev')> => import('./dev')

function onFailure(error: TightwireError): void {
  const isExpiry = error.status === 419 || error.status === 401 || error.code === 'forbidden'
  console.error(error)
  if (isExpiry && error.status !== 403) {
    const isFirst = !page.expired
    page.expired = true
    if (isFirst && announce(document, 'tightwire:expired', { error }))
      showNotice('This page has expired.', 'Reload', () => location.reload())
  } else if (announce(document, 'tightwire:error', { error })) {
    if (client.settings.dev && error.code !== 'network') loadDevTools().then((tools) => tools.showError(error))
    else
      showNotice(error.code === 'network' ? 'The server could not be reached.' : 'That did not work.', 'Dismiss', () =>
        notice?.remove(),
      )
  }
}

export function installFailures(): Remover[] {
  page.expired = false
  return [
    hooks.on('failure', ({ error }) => onFailure(error)),
    hooks.on(
      'element.error',
      ({ el, error }) => client.settings.dev && loadDevTools().then((tools) => tools.showError(error, el)),
    ),
    hooks.on(
      'directive.init',
      (event) => client.settings.dev && loadDevTools().then((tools) => tools.checkDirective(event)),
    ),
    hooks.on('effect', ({ effects }) => effects.fake && loadDevTools().then((tools) => tools.showFakeBanner())),
    () => notice?.remove(),
  ]
}
