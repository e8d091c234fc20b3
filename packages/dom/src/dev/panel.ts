/** An element of ours with styles of its own, which the page's cannot reach and a content security policy allows. */
export function createPanel(tag: string, css: string): [host: HTMLElement, root: ShadowRoot] {
  const host = document.createElement(tag)
  const root = host.attachShadow({ mode: 'open' })
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(css)
  root.adoptedStyleSheets = [sheet]
  document.documentElement.append(host)
  return [host, root]
}

export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const el = document.createElement(tag)
  el.append(...children)
  return el
}
