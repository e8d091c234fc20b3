import { createPanel, element } from './panel'

const KEY = 'tightwire:fake-banner'
const CSS = `
  details { position: fixed; z-index: 2147483646; left: 12px; bottom: 12px; max-width: 300px; padding: 6px 12px; border-radius: 8px;
    background: #fef3c7; color: #78350f; font: 14px/1.5 system-ui; box-shadow: 0 2px 8px #0003 }
  summary { cursor: pointer; font-weight: 600 }
  p { margin: 4px 0 }`

/** Says that fake data is on. It remembers being collapsed. */
export function showFakeBanner(): void {
  if (document.querySelector('tightwire-fake-banner')) return
  const details = element(
    'details',
    element('summary', 'Fake data is on'),
    element('p', 'Empty fields on this page were filled with made-up values.'),
  )
  details.open = true
  try {
    details.open = localStorage.getItem(KEY) !== 'collapsed'
    details.ontoggle = () => localStorage.setItem(KEY, details.open ? 'open' : 'collapsed')
  } catch {
    // Storage is blocked, so the banner starts open each time.
  }
  createPanel('tightwire-fake-banner', CSS)[1].append(details)
}
