import { createPanel, element } from './panel'

const CSS = `
  section { position: fixed; z-index: 2147483647; inset: auto 16px 16px; max-width: 900px; max-height: 60vh; margin: auto; overflow: auto;
    box-sizing: border-box; padding: 20px 24px; border-top: 5px solid #f87171; border-radius: 10px; background: #18181b; color: #fafafa;
    font: 15px/1.5 system-ui; box-shadow: 0 12px 40px #0007 }
  h2 { margin: 0 80px 8px 0; font-size: 13px; letter-spacing: .04em; color: #fca5a5 }
  p { margin: 0 0 12px; font-size: 17px; white-space: pre-wrap; overflow-wrap: anywhere }
  pre { margin: 0 0 12px; font: 13px/1.6 ui-monospace, monospace; color: #d4d4d8; white-space: pre-wrap; overflow-wrap: anywhere }
  button { float: right; padding: 3px 12px; border: 1px solid #52525b; border-radius: 6px; background: none; color: inherit; font: inherit; cursor: pointer }`

let host: HTMLElement | undefined

/** Shows the latest error, with its stack or the element that it comes from. The rest of the page stays usable. */
export function showError(thrown: unknown, el?: Element): void {
  const error: Error & { code?: string } = thrown instanceof Error ? thrown : new Error(`${thrown}`)
  host?.remove()
  const [created, root] = createPanel('tightwire-overlay', CSS)
  host = created
  const close = Object.assign(element('button', 'Close'), { onclick: () => created.remove() })
  const section = element(
    'section',
    close,
    element('h2', `Tightwire · ${error.code ?? error.name}`),
    element('p', error.message),
  )
  section.role = 'alert'
  if (el) section.append(element('pre', `at ${(el.cloneNode() as Element).outerHTML.replace(/<\/[^<]*$/, '')}`))
  const frames = error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? []
  if (frames.length && !(el && error.code)) section.append(element('pre', frames.join('\n')))
  root.append(section)
}
